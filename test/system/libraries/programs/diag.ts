import { DiagLogLevel, diag } from "@opentelemetry/api";
import { libraryLogger } from "logvine/interop";

diag.setLogger(libraryLogger("diag"), DiagLogLevel.ALL);
diag.verbose("sampled %d spans", 3);
diag.createComponentLogger({ namespace: "exporter" }).error("export failed", new RangeError("no route"));
