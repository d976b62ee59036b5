// Sets the results of one release's tests against its excuses.

const MOST_LINES = 12;

function brief(failure) {
  const lines = failure.split("\n").filter((line) => !/^\s+at .*(?:node_modules|node:internal|<anonymous>)/.test(line));
  return lines
    .slice(0, MOST_LINES)
    .map((line) => `    ${line.slice(0, 300)}`)
    .join("\n");
}

/**
 * A result is `{ file, test, failure }` and an excuse `{ file, test, why }`. Each failure needs an excuse, and each excuse
 * a failure. Unless the results are `complete`, an excuse is judged only if its file was run.
 */
export function judge(results, excuses, complete) {
  const failures = results.filter(({ failure }) => failure !== undefined);
  const covers = (excuse, { file, test }) => excuse.file === file && excuse.test === test;
  const unexcused = failures.filter((failure) => !excuses.some((excuse) => covers(excuse, failure) && excuse.why));
  const needless = excuses
    .filter((excuse) => complete || results.some(({ file }) => file === excuse.file))
    .filter((excuse) => !failures.some((failure) => covers(excuse, failure)));
  return {
    excused: failures.length - unexcused.length,
    problems: [
      ...unexcused.map(({ file, test, failure }) => `${file}: ${test}\n${brief(failure)}`),
      ...needless.map(({ file, test }) => `${file}: ${test}\n    does not fail; take it out of released-excuses.json`),
    ],
  };
}
