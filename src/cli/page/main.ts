import { escapeControls } from "../../core/text.js";
import { reasonOf } from "../records/failure.js";
import { showUtc } from "../records/time.js";
import { byId } from "./elements.js";
import { Feed } from "./feed.js";
import { type Delivery, loadReport } from "./load.js";
import { Page } from "./page.js";

let page: Page | undefined;

function showZone(utc: boolean): void {
  byId("zone").textContent = `Times are in ${utc ? "UTC" : Intl.DateTimeFormat().resolvedOptions().timeZone}`;
}

function show({ title, notices, utc, keepsEnds, feed, entries }: Delivery): void {
  if (utc) showUtc();
  byId("title").textContent = escapeControls(title);
  document.title = `${escapeControls(title)} · logvine ${feed === undefined ? "report" : "view"}`;
  byId("notices").textContent = notices.join(" ");
  byId("notices").hidden = notices.length === 0;
  byId("show-work").hidden = !feed?.attached;
  if (page !== undefined) page.update(entries);
  else {
    page = new Page(entries, feed !== undefined, keepsEnds);
    // The first use of Intl is slow, so it waits until the table is painted.
    requestAnimationFrame(() => setTimeout(showZone, 0, utc));
  }
}

try {
  const data = document.getElementById("data");
  data?.remove();
  if (data === null) await new Feed(show, () => page?.follow()).run();
  else show(await loadReport(data.textContent ?? ""));
} catch (thrown) {
  byId("count").textContent = `This report cannot be opened: ${reasonOf(thrown)}`;
}
