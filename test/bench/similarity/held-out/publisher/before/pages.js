import { ffdc } from 'ffdc';

function slugify(text) {
  return text.toLowerCase().replaceAll(' ', '-');
}

export function pageUrl(page) {
  return `/${slugify(page.title)}/`;
}

export function byline(page) {
  return page.authors.map((author) => author.name).join(', ');
}

export function underline({ title, width }) {
  return title + '-'.repeat(width - title.length);
}

export function checkLinks({ path, links, targets }) {
  for (const link of links) {
    if (!targets.includes(link)) ffdc.log(new Error(`Broken link to ${link} in ${path}`), null, 'pages', 'links');
  }
}

export function localDate({ locale }) {
  return new Date(0).toLocaleDateString(locale);
}
