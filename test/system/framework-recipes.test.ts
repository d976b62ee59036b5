/* Builds and runs an application around each recipe of docs/frameworks.md. */
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { BUILD_MS, recordsIn } from "../support/next.js";
import { FAILURE, filesIn, ORDERS, RECIPES, recipeApp } from "../support/recipes.js";

vi.setConfig({ testTimeout: BUILD_MS });

const appFor = (heading: string, files: object) => recipeApp({ ...filesIn("docs/frameworks.md", heading), ...files });
const HTML = { accept: "text/html" };

const loading = { message: "loading", source: "orders" };
const ended = (status: number, route: string) => ({ "http.response.status_code": status, "http.route": route });
const served = (route: string) => [loading, { ...ended(200, route), outcome: "ok" }];
const failed = (route: string) => [loading, { ...ended(500, route), outcome: "error", error: FAILURE }];

async function expectNotFound(site) {
  const records = await site.visit("/nowhere", HTML);
  expect(records).toMatchObject([{ "http.response.status_code": 404 }]);
  expect(records[0]).not.toHaveProperty("error");
}

function expectErrors({ output }, count: number) {
  expect(recordsIn(output.stdout).filter((one) => JSON.stringify(one).includes("cannot reach"))).toHaveLength(count);
  expect(output.stdout).not.toContain("hunter2");
  expect(output.stderr).toBe("");
}

test("SvelteKit", async () => {
  const imports = 'import { loadOrder } from "../../../orders.js";';
  const app = appFor("SvelteKit", {
    "vite.config.js": `import { sveltekit } from "@sveltejs/kit/vite"; import adapter from "@sveltejs/adapter-node";
      export default { plugins: [sveltekit({ adapter: adapter({ precompress: false }) })] };`,
    "src/app.html": "<html><head>%sveltekit.head%</head><body><div>%sveltekit.body%</div></body></html>",
    "src/orders.js": ORDERS,
    "src/routes/orders/[id]/+page.svelte": "order",
    "src/routes/orders/[id]/+page.server.js": `${imports} export const load = ({ params }) => loadOrder(params.id);`,
    "src/routes/api/[id]/+server.js": `${imports} export const GET = async ({ params }) => Response.json(await loadOrder(params.id));`,
    "src/routes/outer/+page.svelte": "outer",
    "src/routes/outer/+page.server.js": 'export async function load({ fetch }) { await fetch("/api/13"); }',
  });
  await app.build(join(RECIPES, "node_modules/vite/bin/vite.js"), "build");
  const site = await app.serve(["build/index.js"]);
  expect(await site.visit("/orders/42")).toMatchObject(served("/orders/[id]"));
  expect(await site.visit("/orders/13")).toMatchObject(failed("/orders/[id]"));
  expect(await site.visit("/api/13")).toMatchObject(failed("/api/[id]"));
  expect(await site.visit("/outer")).toMatchObject([loading, { error: FAILURE }, served("/outer")[1]]);
  await expectNotFound(site);
  expectErrors(site, 3);
});

test("Nuxt", async () => {
  const app = appFor("Nuxt", {
    "nuxt.config.js": 'export default { compatibilityDate: "2026-01-01", telemetry: false, sourcemap: false };',
    "build.js": 'import { build, loadNuxt } from "nuxt"; await build(await loadNuxt({ dev: false })); process.exit();',
    "shared/orders.js": ORDERS,
    "server/api/[id].js": `import { loadOrder } from "#shared/orders.js";
      export default defineEventHandler((event) => loadOrder(getRouterParam(event, "id")));`,
    "server/routes/old.js": 'export default defineEventHandler(async (event) => { await sendRedirect(event, "/"); });',
    "app/pages/orders/[id].vue": `<script setup>import { loadOrder } from "#shared/orders.js";
      await loadOrder(useRoute().params.id);</script><template>order</template>`,
    "app/pages/outer.vue": '<script setup>await useFetch("/api/13", { retry: 0 });</script><template>outer</template>',
  });
  await app.build("build.js");
  const site = await app.serve([".output/server/index.mjs"]);
  expect(await site.visit("/api/42")).toMatchObject(served("/api/:id"));
  expect(await site.visit("/api/13")).toMatchObject(failed("/api/:id"));
  expect(await site.visit("/old")).toMatchObject([ended(302, "/old")]);
  expect(await site.visit("/orders/42", HTML)).toMatchObject(served("/orders/:id()"));
  expect(await site.visit("/orders/13", HTML)).toMatchObject(failed("/orders/:id()"));
  expect(await site.visit("/outer", HTML)).toMatchObject([loading, { level: "error" }, served("/outer")[1]]);
  await expectNotFound(site);
  expectErrors(site, 3);
});

test("Astro", async () => {
  const imports = 'import { loadOrder } from "/src/orders.js";';
  const app = appFor("Astro", {
    "src/orders.js": ORDERS,
    "src/pages/orders/[id].astro": `---\n${imports} await loadOrder(Astro.params.id);\n---\norder`,
    "src/pages/api/[id].js": `${imports} export const GET = async ({ params }) => Response.json(await loadOrder(params.id));`,
    "src/pages/late.astro": `---\n${imports}\n---\n<p>early</p>{loadOrder("13")}`,
    "src/pages/500.astro": "sorry",
  });
  await app.build(join(RECIPES, "node_modules/astro/bin/astro.mjs"), "build");
  const site = await app.serve(["dist/server/entry.mjs"]);
  expect(await site.visit("/orders/42")).toMatchObject(served("/orders/[id]"));
  expect(await site.visit("/orders/13")).toMatchObject(failed("/orders/[id]"));
  expect(await site.visit("/api/13")).toMatchObject(failed("/api/[id]"));
  const late = { source: "astro", level: "error", message: expect.stringContaining(FAILURE.message) };
  expect(await site.visit("/late")).toMatchObject([loading, late, { "http.route": "/late", error: FAILURE }]);
  await expectNotFound(site);
  expectErrors(site, 4);
});

test("tRPC", async () => {
  const site = await appFor("tRPC", {
    "orders.js": ORDERS,
    "router.js": `import { TRPCError } from "@trpc/server";
      import { loadOrder } from "./orders.js"; import { procedure, router } from "./trpc.js";
      const get = procedure.input(String).query(({ input }) => loadOrder(input));
      const own = procedure.query(() => { throw new TRPCError({ code: "FORBIDDEN" }); });
      export const appRouter = router({ order: { get, own } });`,
  }).serve(["server.js"]);
  expect(await site.visit("/order.get?input=42")).toMatchObject(served("/order.get"));
  expect(await site.visit("/order.get?input=13")).toMatchObject(failed("/order.get"));
  expect(await site.visit("/order.own")).toMatchObject([{ ...ended(403, "/order.own"), outcome: "ok" }]);
  const batch = await site.visit('/order.get,order.get,order.get?batch=1&input={"0":13,"1":42,"2":13}');
  const failure = { "rpc.method": "order.get", error: FAILURE };
  expect(batch.filter((one) => one.message !== "loading")).toMatchObject([failure, failure, ended(207, "/:batch")]);
  await expectNotFound(site);
  expectErrors(site, 3);
});
