/** Groups items by a small number with one counting sort. */

/** The items of group g are `items[starts[g]]` up to `items[starts[g + 1]]`, in their own order. */
export interface Grouping {
  starts: Uint32Array;
  items: Uint32Array;
}

/** Groups the items 0 to `count` - 1 by `groupOf`, which gives a number below `groups`. */
export function groupItems(
  count: number,
  groups: number,
  groupOf: (item: number) => number,
): Grouping {
  const starts = new Uint32Array(groups + 2);
  for (let item = 0; item < count; item++) starts[groupOf(item) + 2]++;
  for (let group = 2; group < starts.length; group++) starts[group] += starts[group - 1];
  const items = new Uint32Array(count);
  for (let item = 0; item < count; item++) items[starts[groupOf(item) + 1]++] = item;
  return { starts, items };
}
