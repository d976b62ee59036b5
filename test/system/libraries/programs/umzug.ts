import { libraryLogger } from "logvine/interop";
import { memoryStorage, Umzug } from "umzug";

const migrations = [{ name: "add-users", up: async () => {} }];
await new Umzug({ logger: libraryLogger("umzug"), migrations, storage: memoryStorage() }).up();
