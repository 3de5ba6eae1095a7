/** report.html: one page that needs no other file and no network. */
import { createHash } from 'node:crypto';
import type { Summary } from '../../pipeline/summary.js';
import type { Survey } from '../findings/survey.js';
import type { Texts } from '../findings/texts.js';
import { count, percent, plural } from '../terminal.js';
import { bar, flowTable, similarityChart, sizeChart } from './charts.js';
import { type Content, clipped, fitting, html, Markup, section, shortName } from './markup.js';
import { clusterCard, listEntry, pair } from './records.js';
import { SCRIPT } from './script.js';
import { STYLE } from './style.js';

/** How every report starts, which tells it from somebody's own report.html. */
export const OPENING = '<!doctype html>\n<!-- Written by dedup report -->\n';

/** The bytes of the sections that can be long. The rest, with every name clipped, is under 1 MB. */
const BUDGET = { nearest: 3_500_000, chains: 1_200_000, list: 3_500_000 };
const MOST_SETTINGS = 40;
const MOST_NOTES = 20;

export interface Page {
  text: string;
  /** How many removals stand side by side with a match, and how many the list holds. */
  pairs: number;
  listed: number;
}

function outOf(shown: number, all: number, nouns: string): string {
  return shown < all ? `${count(shown)} of ${count(all)} ${nouns}` : `All ${nouns}`;
}

function ruleOf({ command, settings }: Summary): string {
  const { threshold, tokenizer, ngram, distance, approximate } = settings;
  const shingles = ngram === undefined ? '' : ` on ${shortName(String(tokenizer))} ${ngram}-grams`;
  const measure = {
    fuzzy: 'Jaccard similarity',
    contained: 'containment',
    semantic: 'cosine similarity',
  }[command];
  const check = approximate ? 'Approximate: matches were not checked exactly.' : '';
  if (measure) return `A match has a ${measure} of ${threshold} or more${shingles}. ${check}`;
  if (command === 'exact') return 'A match has the same text.';
  return distance === undefined
    ? check
    : `A match has a fingerprint within ${distance} bits${shingles}. ${check}`;
}

function totals(summary: Summary): Markup {
  const { documents, kept, removed, rejected, blank, clusters, copies, chained, leaks } = summary;
  const tile = (name: string, value: number, note: string, tone?: string): Markup =>
    html`<div class="tile ${tone}"><dt>${name}</dt><dd>${count(value)}</dd><dd class="soft">${note}</dd></div>`;
  const blanks = blank > 0 ? `, ${count(blank)} blank` : '';
  return html`<dl id="totals" class="card">${[
    tile('Records', documents, `in ${plural(summary.files.length, 'file')}`),
    tile('Kept', kept, percent(kept, documents) + blanks),
    tile('Removed', removed, plural(copies ?? 0, 'exact copy', 'exact copies')),
    clusters > 0 && tile('Clusters', clusters, 'one record stays of each'),
    chained > 0 && tile('Chained', chained, 'unlike the record kept', 'chain'),
    leaks > 0 && tile('Leaks', leaks, 'match reference data'),
    rejected > 0 && tile('Rejected', rejected, 'unreadable'),
  ]}</dl>`;
}

function filesSection({ files }: Summary, { flows, flowCount }: Survey): Markup {
  const sizes = new Map(files.map(({ file, documents }) => [file, documents]));
  const note = `${outOf(flows.length, flowCount, 'pairs of files')}, by the records removed.`;
  const table = flowTable(flows, (file) => sizes.get(file) ?? 0);
  return section('files', 'Which files duplicate which', note, table);
}

/** Samples more thinly until the list fits. */
function listSection({ removed }: Summary, survey: Survey): { markup: Markup; listed: number } {
  const all = survey.listed.map(listEntry);
  let entries = all;
  let thinning = 1;
  while (entries.reduce((sum, { bytes }) => sum + bytes + 1, 0) > BUDGET.list) {
    thinning++;
    entries = all.filter((_, place) => place % thinning === 0);
  }
  const note =
    entries.length < removed
      ? `A sample: ${count(entries.length)} of ${count(removed)} removals, one in every ${count(survey.step * thinning)}. duplicates.jsonl has them all.`
      : 'All of them, in input order.';
  const data = new Markup(`[${entries.map(({ source }) => source).join(',')}]`);
  const body = html`<div class="card"><table><thead><tr><th>Removed</th><th>Kept</th>
    <th class="number">Similarity</th><th class="number wide">Cluster</th></tr></thead><tbody></tbody></table>
    <noscript><p class="aside">This list needs JavaScript.</p></noscript></div>
    <script type="application/json">${data}</script>`;
  return { markup: section('removals', 'Removed records', note, body), listed: entries.length };
}

function settingsSection({ settings }: Summary): Markup {
  const entry = ([name, value]: [string, unknown]): Markup => {
    const text = Array.isArray(value) ? value.join(', ') || 'none' : String(value);
    return html`<div><dt>${shortName(name)}</dt><dd><bdi>${shortName(text)}</bdi></dd></div>`;
  };
  const entries = Object.entries(settings).slice(0, MOST_SETTINGS).map(entry);
  return section(
    'settings',
    'Settings',
    'As in summary.json.',
    html`<dl class="card">${entries}</dl>`,
  );
}

function shell(title: string, body: Content): string {
  const script = createHash('sha256').update(SCRIPT).digest('base64');
  const policy = `default-src 'none'; style-src 'unsafe-inline'; img-src data:; script-src 'sha256-${script}'`;
  const page = html`<html lang="en"><head><meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="${policy}">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <link rel="icon" href="data:,"><title>${title}</title>
    <style>${new Markup(STYLE)}</style></head>
    <body>${body}<script>${new Markup(SCRIPT)}</script></body></html>`;
  return `${OPENING}${page.source}\n`;
}

export function renderPage(summary: Summary, survey: Survey, texts: Texts, notes: string[]): Page {
  const { documents, removed, chained, settings } = summary;
  const threshold = typeof settings.threshold === 'number' ? settings.threshold : undefined;
  const nearest = fitting(survey.nearest, BUDGET.nearest, (one) => pair(one, 'link', texts));
  const chains = fitting(survey.chains, BUDGET.chains, (one) => pair(one, 'kept', texts));
  const clusters = survey.clusters.map((one) => clusterCard(one, texts));
  const list = listSection(summary, survey);
  const onlyCopies = survey.copies === removed;

  const sections: [id: string, name: string, markup: Markup | false][] = [
    [
      'pairs',
      'Pairs',
      section(
        'pairs',
        onlyCopies ? 'Exact copies' : 'Pairs nearest the threshold',
        `${outOf(nearest.length, removed, 'removals')}, ${onlyCopies ? 'in input order.' : 'the weakest matches first. If these are duplicates to you, the rest should be too.'}`,
        nearest,
      ),
    ],
    [
      'chains',
      'Chains',
      chains.length > 0 &&
        section(
          'chains',
          'Chains',
          html`These records match another of their cluster, but not the one kept. <code>--link direct</code> cuts chains. ${outOf(chains.length, chained, 'chained removals')}, the least similar first.`,
          chains,
        ),
    ],
    [
      'clusters',
      'Clusters',
      section(
        'clusters',
        'Largest clusters',
        `${outOf(clusters.length, summary.clusters, 'clusters')}, the largest first.`,
        html`<div class="grid">${clusters}</div>`,
      ),
    ],
    ['files', 'Files', filesSection(summary, survey)],
    ['removals', 'Removals', list.markup],
  ];
  const present = sections.filter(([, , markup]) => markup);
  const details = html`<div class="grid">${similarityChart(survey, threshold)}${sizeChart(survey)}</div>
    <nav><span>${present.map(([id, name]) => html`<a href="#${id}">${name}</a>`)}</span>
    <input id="search" type="search" placeholder="Search texts, ids and files" aria-label="Search" hidden></nav>
    <div id="results">${present.map(([, , markup]) => markup)}</div>`;

  const title = `${count(removed)} of ${plural(documents, 'record')} removed`;
  const text = shell(
    `${title} · dedup ${summary.command}`,
    html`<main><header id="top"><p class="soft">Deduplication report · <code>dedup ${summary.command}</code></p>
      <h1>${title} <span class="soft">${percent(removed, documents)}</span></h1>
      <p>${ruleOf(summary)}</p>${bar(removed, documents)}</header>
      ${notes.slice(0, MOST_NOTES).map((note) => html`<p class="warning">${clipped(note, 600)}</p>`)}
      ${totals(summary)}${removed > 0 && details}${settingsSection(summary)}
      <footer class="soft">Totals and charts count every record. Differences are marked as written, before any normalisation.</footer></main>`,
  );
  return { text, pairs: nearest.length + chains.length, listed: list.listed };
}
