import { ffdc } from 'ffdc';

export function pageUrl(page) {
  return `/${page.title.toLowerCase().replaceAll(' ', '-')}/`;
}

export function languageTag(site) {
  return site.language.toLowerCase();
}

export function credits(post) {
  return post.authors.map(({ name }) => name).join(', ');
}

export function breadcrumbs(post) {
  return post.sections.map(({ name }) => name).join(' / ');
}

export function underline({ title, width }) {
  return title + '-'.repeat(width - title.length);
}

export function checkLinks({ path, links, targets }) {
  for (const link of links.filter((candidate) => !targets.includes(candidate))) {
    ffdc.log(new Error(`${path}: broken link to ${link}`), null, 'render.checkLinks', 'target');
  }
}

export function localDate({ locale }) {
  return new Intl.DateTimeFormat(locale).format(0);
}
