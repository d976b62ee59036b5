/* The user and password of a URL, also where nobody escaped them, which is often why there is an error at all. */

export interface UserInfo {
  readonly start: number;
  readonly user: string;
  readonly password: string | undefined;
  /** Of the `@`. */
  readonly end: number;
}

const LONGEST_USER_INFO = 4096;
const PORT = /^\d{1,5}(?![\w@%])/;
// An `@` after one of these belongs to a path or a query.
const BEYOND_HOST = /\/$|^[^/.:]*[/.:].*[?&;][\w.[\]-]+=/;

/** Whether what follows `name:` is a port and a path, and not a password with an unescaped `/`, `?` or `#`. */
function isPort(name: string, rest: string, web: boolean): boolean {
  const port = rest.match(PORT)?.[0];
  if (port === undefined) return false;
  const next = rest.charAt(port.length);
  if (!rest.includes("@") || !/[/?#;,]/.test(next)) return !rest.includes("@");
  const upToAt = rest.slice(0, Math.min(rest.indexOf("@"), 256));
  return (
    name.includes(".") || name === "localhost" || (web && next !== "#") || /\/$|[?&;][\w.[\]-]{1,64}=/.test(upToAt)
  );
}

/** `stretch` runs from after `://` to the next URL. */
function readUserInfo(stretch: string, web: boolean): [colon: number, end: number] | undefined {
  const word = stretch.match(/^[^\s"]*/)?.[0] as string;
  const authority = word.match(/^[^/?#]*/)?.[0] as string;
  const colon = authority.indexOf(":");
  const inUser = authority.lastIndexOf("@", colon < 0 ? undefined : colon);
  const onlyUser: [number, number] | undefined = inUser < 0 ? undefined : [-1, inUser];
  if (colon < 0 || /(?:^|@)\[/.test(authority.slice(0, colon))) return onlyUser;
  if (isPort(word.slice(0, colon), word.slice(colon + 1), web)) return onlyUser;
  let end = word.indexOf("@", colon);
  // A password with a space or a quote in it.
  if (end < 0)
    end = colon + (stretch.slice(colon).match(/^:[^\s"/][^\n@]{0,64}?\S@(?=[\w[])/)?.[0].length ?? -colon) - 1;
  if (end < 0) return onlyUser;
  for (let next = word.indexOf("@", end + 1); next >= 0; next = word.indexOf("@", next + 1)) {
    if (BEYOND_HOST.test(word.slice(end + 1, Math.min(next, end + 256)))) break;
    end = next;
  }
  return [colon, end];
}

export function userInfoIn(text: string): UserInfo[] {
  const found: UserInfo[] = [];
  let nextAt = text.indexOf("@");
  for (let at = text.indexOf("://"); at >= 0 && nextAt >= 0; ) {
    const start = at + 3;
    const web = /(?:http|ws)s?$/i.test(text.slice(Math.max(0, at - 5), at));
    at = text.indexOf("://", start);
    if (nextAt < start) nextAt = text.indexOf("@", start);
    const stop = Math.min(at < 0 ? text.length : at, start + LONGEST_USER_INFO);
    const parts = nextAt >= 0 && nextAt < stop ? readUserInfo(text.slice(start, stop), web) : undefined;
    if (parts === undefined) continue;
    const [colon, end] = [start + parts[0], start + parts[1]];
    const password = colon < start ? undefined : text.slice(colon + 1, end);
    found.push({ start, user: text.slice(start, colon < start ? end : colon), password, end });
  }
  return found;
}

/** `onPassword` is told of each password that is taken out. */
export function withoutUserInfo(text: string, onPassword?: (password: string) => void): string {
  let result = "";
  let position = 0;
  for (const { start, password, end } of userInfoIn(text)) {
    if (password !== undefined) onPassword?.(password);
    result += text.slice(position, start);
    position = end + 1;
  }
  return result + text.slice(position);
}

/** A URL without its user, password, query and fragment. */
export function bareUrl(url: string): string {
  return withoutUserInfo(url).replace(/[?#].*/s, "");
}
