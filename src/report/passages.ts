/** The parts of a diff that are worth showing. */

/** A stretch of both texts. If it is the `same`, `a` and `b` differ at most in white space. */
export interface Stretch {
  same: boolean;
  a: string;
  b: string;
}

/** Characters of context on each side of a difference, and at each end of a long difference. */
const CONTEXT = 140;
const DIFFERENCE_END = 500;

/** The start of a text, up to a break between words if there is one near `size`. */
export function head(text: string, size: number): string {
  if (text.length <= size) return text;
  const start = text.slice(0, size).replace(/[\ud800-\udbff]$/, '');
  return start.replace(/\s\S{0,30}$/, '');
}

function tail(text: string, size: number): string {
  if (text.length <= size) return text;
  const end = text.slice(-size).replace(/^[\udc00-\udfff]/, '');
  return end.replace(/^\S{0,30}\s+/, '');
}

function shortened(text: string): string {
  if (text.length <= DIFFERENCE_END * 3) return text;
  return `${head(text, DIFFERENCE_END)} … ${tail(text, DIFFERENCE_END)}`;
}

/** The differences with their context, in runs. An ellipsis stands for what is left out. */
export function passagesOf(stretches: readonly Stretch[]): Stretch[][] {
  const passages: Stretch[][] = [[]];
  const add = ({ same, a, b }: Stretch, edit: (text: string) => string): void => {
    passages.at(-1)?.push({ same, a: edit(a), b: edit(b) });
  };
  for (const [at, stretch] of stretches.entries()) {
    const [isFirst, isLast] = [at === 0, at === stretches.length - 1];
    if (!stretch.same || stretch.a.length <= CONTEXT * 3) {
      add(stretch, shortened);
    } else if (isLast) {
      add(stretch, (text) => `${head(text, isFirst ? CONTEXT * 3 : CONTEXT)} …`);
    } else {
      if (!isFirst) {
        add(stretch, (text) => `${head(text, CONTEXT)} …`);
        passages.push([]);
      }
      add(stretch, (text) => `… ${tail(text, CONTEXT)}`);
    }
  }
  return passages;
}
