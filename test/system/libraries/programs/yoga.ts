import { createSchema, createYoga } from "graphql-yoga";
import { libraryLogger } from "logvine/interop";

const resolvers = { Query: { price: () => Promise.reject(new RangeError("no stock")) } };
const schema = createSchema({ typeDefs: "type Query { price: Int }", resolvers });
await createYoga({ logging: libraryLogger("yoga"), schema }).fetch("http://127.0.0.1/graphql?query={price}");
