/** What the kernel asks of JavaScript, which owns the Unicode tables. Answers are cached. */

/** The flags of unicode.ts for one code point. */
export declare function describe(codePoint: u32): u32;

/** Normalises `length` bytes; gives the bytes written at `to`, or -1 if `room` is too small. */
export declare function rewrite(from: usize, length: usize, to: usize, room: usize): i32;
