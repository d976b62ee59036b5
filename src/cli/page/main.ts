import { escapeControls } from "../../core/text.js";
import { reasonOf } from "../records/failure.js";
import { byId } from "./elements.js";
import { loadReport } from "./load.js";
import { Page } from "./page.js";

try {
  const data = byId("data");
  const { title, notices, records } = await loadReport(data.textContent ?? "");
  data.remove();
  byId("title").textContent = escapeControls(title);
  document.title = `${escapeControls(title)} · logvine report`;
  byId("notices").textContent = notices.join(" ");
  byId("notices").hidden = notices.length === 0;
  byId("zone").textContent = `Times are in ${Intl.DateTimeFormat().resolvedOptions().timeZone}`;
  new Page(records);
} catch (thrown) {
  byId("count").textContent = `This report cannot be opened: ${reasonOf(thrown)}`;
}
