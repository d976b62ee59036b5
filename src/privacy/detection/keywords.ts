/* Finds all keywords of a text in one pass, whatever their case: Aho and Corasick's automaton, as one table. */

export interface Keyword<Owner> {
  /** In ASCII, and no longer than `OVERLAP`. */
  readonly word: string;
  readonly owner: Owner;
}

export interface Hit<Owner> extends Keyword<Owner> {
  readonly start: number;
}

const OVERLAP = 14;
// Reading a text's bytes is twice as fast as reading its characters, and pays for the copy from this length on.
const SHORTEST_COPIED = 36;
const LONGEST_COPIED = 65_536;

type Latin1Buffer = Uint8Array & { latin1Write?(text: string, offset: number): number };

/** Returns the search. It gives the hits that `count` in the order in which they end, or undefined for none. */
export function keywordSearch<Owner>(
  keywords: readonly Keyword<Owner>[],
  counts: (text: string, start: number, keyword: Keyword<Owner>) => boolean,
): (text: string) => Hit<Owner>[] | undefined {
  // A state is where its row starts. Column 0 says which keywords end there, and column 1 is for any other character.
  const columns = new Uint8Array(256).fill(1);
  let width = 2;
  for (const character of new Set(keywords.map(({ word }) => word.toLowerCase()).join(""))) {
    columns[character.charCodeAt(0)] = columns[character.toUpperCase().charCodeAt(0)] = width++;
  }
  const table = new Uint16Array(2 ** 16);
  const endings: Keyword<Owner>[][] = [[]];
  const at = (index: number): number => table[index] as number;
  const ending = (state: number): Keyword<Owner>[] => endings[at(state)] as Keyword<Owner>[];

  let rows = 0;
  for (const keyword of keywords) {
    let state = 0;
    for (const character of keyword.word) {
      state = table[state + (columns[character.charCodeAt(0)] as number)] ||= width * ++rows;
    }
    table[state] = endings.push([...ending(state), keyword]) - 1;
  }
  // Shortest first, each state takes what it lacks from the state of its longest proper ending.
  const queue: [state: number, fallback: number][] = [[0, 0]];
  for (const [state, fallback] of queue) {
    if (at(fallback) !== 0) table[state] = endings.push([...ending(state), ...ending(fallback)]) - 1;
    for (let column = 2; column < width; column++) {
      const inherited = state === 0 ? 0 : at(fallback + column);
      if (table[state + column] === 0) table[state + column] = inherited;
      else queue.push([at(state + column), inherited]);
    }
  }

  const bytes: Latin1Buffer | undefined = globalThis.Buffer?.allocUnsafeSlow?.(LONGEST_COPIED);
  // Also false while the copy is in use, as `watchWork` can interrupt a search with another.
  let canCopy = bytes?.latin1Write !== undefined;

  function note(hits: Hit<Owner>[] | undefined, text: string, state: number, end: number): Hit<Owner>[] | undefined {
    let all = hits;
    for (const keyword of ending(state)) {
      const { word, owner } = keyword;
      if (!counts(text, end - word.length, keyword)) continue;
      all ??= [];
      all.push({ word, owner, start: end - word.length });
    }
    return all;
  }

  /** Each step waits for the one before it, so the processor is given two halves to work on at once. */
  function searchHalves(text: string): Hit<Owner>[] | undefined {
    const source = bytes as Required<Latin1Buffer>;
    canCopy = false;
    const length = source.latin1Write(text, 0);
    const half = (length + OVERLAP) >> 1;
    const offset = length - half;
    let early: Hit<Owner>[] | undefined;
    let late: Hit<Owner>[] | undefined;
    for (let index = 0, first = 0, second = 0; index < half; index++) {
      first = table[first + (columns[source[index] as number] as number)] as number;
      second = table[second + (columns[source[index + offset] as number] as number)] as number;
      if (((table[first] as number) | (table[second] as number)) === 0) continue;
      if (table[first] !== 0) early = note(early, text, first, index + 1);
      if (table[second] !== 0 && index + offset >= half) late = note(late, text, second, index + offset + 1);
    }
    canCopy = true;
    return early && late ? early.concat(late) : (early ?? late);
  }

  // Only a character's low byte is read. That can add a hit, which its owner then refuses, and never loses one.
  return (text) => {
    const { length } = text;
    if (length >= SHORTEST_COPIED && length <= LONGEST_COPIED && canCopy) return searchHalves(text);
    let hits: Hit<Owner>[] | undefined;
    for (let index = 0, state = 0; index < length; index++) {
      state = table[state + (columns[text.charCodeAt(index) & 0xff] as number)] as number;
      if (table[state] !== 0) hits = note(hits, text, state, index + 1);
    }
    return hits;
  };
}
