// Strings that would break out of a terminal, XML, Markdown or a CI log if they were not escaped.

export const HOSTILE = [
  '\u001b[2J\u009b31m\u0007\u0000',
  'a\r\n::add-mask::b %0A::stop-commands::c',
  '##[error]x ##vso[task.complete]',
  ']]></failure><x a="\'&amp;',
  '`| <img src=x> [a](b) **@c** $d$',
  '\u202e\u2028\ud800\uffff',
];

/** What no output may hold, apart from the newlines between its own lines. */
export const UNSAFE = /(?!\n)[\p{Cc}\u2028\u202e]|##(vso)?\[/u;
