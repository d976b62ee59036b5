import fc from "fast-check";
import { expect, test } from "vitest";
import { keywordSearch } from "../../src/privacy/detection/keywords.js";

const text = (minLength: number, maxLength: number) =>
  fc.string({ unit: fc.constantFrom(..."abAB_ "), minLength, maxLength, size: "max" });

test("one pass finds what a search for each keyword finds, in short texts and across the middle of long ones", () => {
  fc.assert(
    fc.property(fc.uniqueArray(text(1, 6), { minLength: 1 }), text(0, 200), (words, haystack) => {
      const hits =
        keywordSearch(
          words.map((word) => ({ word, owner: 0 })),
          () => true,
        )(haystack) ?? [];
      const expected = words.flatMap((word) =>
        [...haystack].flatMap((_, at) =>
          haystack.toLowerCase().startsWith(word.toLowerCase(), at) ? [`${at} ${word}`] : [],
        ),
      );
      expect(hits.map(({ start, word }) => `${start} ${word}`).sort()).toEqual(expected.sort());
    }),
  );
});
