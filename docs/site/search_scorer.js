// Sphinx gives the same score to every page that has a word, and then sorts by the alphabet.
// This adds how often the page uses the word, for its length: the term weight of Okapi BM25, with its usual constants.
var Scorer = {
  score: ([page, title, anchor, description, score]) => {
    const total = (counts) => counts.reduce((sum, count) => sum + count, 0);
    const length = (name) => total(Object.values(WORD_COUNTS[name]));
    const pages = Object.keys(WORD_COUNTS);
    const relativeLength = length(page) / (total(pages.map(length)) / pages.length);
    const query = new URLSearchParams(location.search).get("q") || "";
    const weights = (query.toLowerCase().match(/\w+/g) || []).map((word) => {
      const uses = total(Object.entries(WORD_COUNTS[page]).map(([own, count]) => (own.startsWith(word) ? count : 0)));
      return uses / (uses + 1.2 * (0.25 + 0.75 * relativeLength));
    });
    return score + 10 * total(weights);
  },
  // Sphinx's own scores.
  objNameMatch: 11,
  objPartialMatch: 6,
  objPrio: { 0: 15, 1: 5, 2: -5 },
  objPrioDefault: 0,
  title: 15,
  partialTitle: 7,
  term: 5,
  partialTerm: 2,
};
