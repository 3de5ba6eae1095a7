/** Looks at a command line before it is parsed, for a command whose flags depend on one another. */
import type { Command } from '../commands/define/command.js';
import type { CommandGroup } from './catalog.js';
import { cliOptions } from './flags.js';

/** The long flags by option key, each with the word after it. */
function peek(words: readonly string[]): Record<string, unknown> {
  const typed: Record<string, unknown> = {};
  for (let i = 0; i < words.length && words[i] !== '--'; i++) {
    const [, name, value] = /^--([a-z][a-z\d-]*)(?:=(.*))?$/s.exec(words[i]) ?? [];
    const key = name?.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());
    const forCommand = key === 'config' || !(key in cliOptions || key === 'help');
    if (key !== undefined && forCommand) typed[key] = value ?? words[i + 1] ?? '';
  }
  return typed;
}

/** The command, with every option that these words may use. */
export async function fitToWords(
  command: Command | CommandGroup,
  words: readonly string[],
): Promise<Command | CommandGroup> {
  if ('commands' in command || !command.varying) return command;
  return { ...command, options: await command.varying.accepted(peek(words)) };
}
