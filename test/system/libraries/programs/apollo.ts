import { ApolloServer } from "@apollo/server";
import { ApolloServerPluginUsageReportingDisabled } from "@apollo/server/plugin/disabled";
import { libraryLogger } from "logvine/interop";

const server = new ApolloServer({
  logger: libraryLogger("apollo"),
  typeDefs: "type Query { price: Int }",
  plugins: [
    ApolloServerPluginUsageReportingDisabled(),
    { requestDidStart: () => Promise.reject(new RangeError("no stock")) },
    { serverWillStart: async ({ logger }) => logger.info("starting") },
  ],
});
await server.executeOperation({ query: "{ price }" }).catch(() => {});
await server.stop();
