import { plain } from "../../formats/pretty/look.js";
import { shortId } from "../../formats/pretty/work.js";
import type { WorkList } from "../../integrations/live/protocol.js";
import { workNotices, workRows } from "../analysis/open-work.js";
import { durationText } from "../analysis/words.js";
import { button, byId, element, percent } from "./elements.js";
import type { Actions } from "./table.js";

const POLL_MILLISECONDS = 1000;

type Answer = (WorkList & { readonly silent: number }) | { readonly problem: string };

async function ask(): Promise<Answer> {
  try {
    return await (await fetch("work")).json();
  } catch {
    return { problem: "The server has stopped." };
  }
}

function drawn(answer: Answer, actions: Actions): HTMLElement[] {
  if ("problem" in answer) return [element("p", "quiet", answer.problem)];
  const notices = workNotices(answer).map((notice) => element("p", "quiet", notice));
  const [oldest] = answer.work;
  if (oldest === undefined) return [element("p", "quiet", "No work is open."), ...notices];
  const rows = workRows(answer.work).map(({ work, branch, id }) => {
    const request =
      id && button("value", `Only the request ${id}`, () => actions.narrow({ trace: [id] }), shortId(id, plain));
    const name = element("span", "", element("span", "quiet", branch), work.name);
    const cells = [name, work.lastMessage ?? "", durationText(work.ageMs), request ?? ""];
    const row = element("tr", "", ...cells.map((cell) => element("td", "", cell)));
    row.style.setProperty("--share", percent(work.ageMs / oldest.ageMs || 0));
    return row;
  });
  const head = element("tr", "", ...["work", "last message", "age", "request"].map((text) => element("th", "", text)));
  return [element("table", "", element("thead", "", head), element("tbody", "", ...rows)), ...notices];
}

/** The tab that shows what `logvine ps` does. It asks only while it is shown. */
export class WorkTab {
  readonly #element = byId("work");
  readonly #actions: Actions;
  #isAsking = false;

  constructor(actions: Actions) {
    this.#actions = actions;
  }

  show(isShown: boolean): void {
    this.#element.hidden = !isShown;
    if (isShown && !this.#isAsking) void this.#follow();
  }

  async #follow(): Promise<void> {
    this.#isAsking = true;
    while (!this.#element.hidden) {
      this.#element.replaceChildren(...drawn(await ask(), this.#actions));
      await new Promise((resolve) => setTimeout(resolve, POLL_MILLISECONDS));
    }
    this.#isAsking = false;
  }
}
