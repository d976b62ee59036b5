import createDebug from "debug";
import "./debug-log.js";

createDebug.enable("shop:*");
const debug = createDebug("shop:cart");
debug("added %d of %o", 2, { id: 7, password: "CANARY" });
debug(new RangeError("no stock"));
