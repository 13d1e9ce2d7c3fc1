export const upgrades = { json5: [1, 2], semver: [6, 7] };

export const cases = [
  {
    problem: 'manifest-lacks-comma',
    change: 'json5 1 to 2, line split',
    both: ['readManifest', 'site.json5'],
    files: { 'site.json5': '{\n  title: "Docs"\n  theme: "plain"\n}' },
  },
  {
    problem: 'tag-not-a-version',
    change: 'semver 6 to 7, callback removed',
    both: ['sortReleases', ['1.0.0', 'nightly']],
  },
  {
    problem: 'theme-range-invalid',
    change: 'bundled, semver 6 to 7',
    bundled: true,
    both: ['oldestEngine', { engine: 'latest' }],
  },
  { problem: 'sitemap-plugin-missing', change: 'rethrown without a cause', both: ['loadPlugin', 'sitemap'] },
  {
    problem: 'glob-used-as-regexp',
    change: 'function extracted, other data',
    before: ['ignoreRules', ['*.bak']],
    after: ['ignoreRules', ['*.draft.md']],
  },
  { problem: 'page-without-title', change: 'function inlined, file renamed', both: ['pageUrl', {}] },
  {
    problem: 'single-author-as-text',
    change: 'function, variable and file renamed',
    before: ['byline', { authors: 'Kim' }],
    after: ['credits', { authors: 'Lee' }],
  },
  {
    problem: 'title-wider-than-page',
    change: 'bundled, other data',
    bundled: true,
    before: ['underline', { title: 'Getting started', width: 10 }],
    after: ['underline', { title: 'Frequently asked questions', width: 10 }],
  },
  {
    problem: 'links-to-removed-page',
    change: 'reworded, sourceId and probeId, other data',
    before: ['checkLinks', { path: 'guide/intro.md', links: ['/setup/'], targets: [] }],
    after: ['checkLinks', { path: 'blog/launch.md', links: ['/setup/'], targets: [] }],
  },
  {
    problem: 'locale-with-underscore',
    change: 'another built-in, file renamed',
    both: ['localDate', { locale: 'en_GB' }],
  },
  { problem: 'output-already-exists', change: 'lines moved', both: ['prepare', 'public'], files: { 'public/a': '' } },
  { problem: 'clean-not-recursive', change: 'lines moved', both: ['clean', 'cache'], files: { 'cache/a': '' } },
  {
    problem: 'assets-not-checked-out',
    change: 'variables extracted, other data',
    before: ['copyAsset', 'logo.svg'],
    after: ['copyAsset', 'banner.png'],
  },
  { problem: 'image-tool-missing', change: 'sync to async, function extracted', both: ['optimize', 'logo.png'] },
  { problem: 'cdn-down', change: 'function extracted, sourceId and probeId', both: ['purge', ['/']] },
  { problem: 'write-to-frozen-build', before: ['stamp', {}] },

  { problem: 'site-without-language', after: ['languageTag', {}] },
  { problem: 'sections-as-object', after: ['breadcrumbs', { sections: {} }] },
  { problem: 'plugin-version-has-two-parts', bundled: true, after: ['pluginMajor', { version: '2.1' }] },
  { problem: 'pdf-tool-missing', after: ['printPdf', 'index.html'] },
  { problem: 'search-indexer-down', after: ['reindex', ['/']] },
  {
    problem: 'menu-has-merge-markers',
    after: ['readManifest', 'menu.json5'],
    files: { 'menu.json5': '{\n<<<<<<< HEAD\n}' },
  },
];
