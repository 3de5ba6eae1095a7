/** A stage: independent tasks, each of which reads earlier tables and writes one. */
import type { TableWriter } from '../store/table-writer.js';
import type { Run } from './run.js';

export interface Stage<Meta = unknown> {
  /** Shown in progress. */
  title: string;
  /** What the weights count; without a unit, only their proportions mean anything. */
  unit?: 'bytes' | 'documents';
  /**
   * The weight of each task; at least one. It may depend only on the job's inputs, settings and
   * earlier tables, so that shards on different machines agree.
   */
  plan(run: Run): number[] | Promise<number[]>;
  /** Does one task; what it gives is kept in the table's footer. */
  perform(run: Run, task: number, table: TableWriter): Meta | Promise<Meta>;
  /** Whether what a finished task made outside its table is still there. */
  stillHolds?(run: Run, meta: Meta): boolean;
}

export async function loadStage(name: string): Promise<Stage> {
  const { stage }: { stage: Stage } = await import(/* @vite-ignore */ `./stages/${name}.ts`);
  return stage;
}

/** `count` tasks that share `total` evenly. */
export function evenTasks(count: number, total = count): number[] {
  return new Array<number>(count).fill(total / count);
}

export interface Task {
  stage: string;
  index: number;
  /** How many tasks the stage has. */
  of: number;
}

/** Does a task, unless a durable store already holds its result. */
export async function performTask(run: Run, task: Task): Promise<void> {
  const stage = await loadStage(task.stage);
  const { store } = run;
  const key = run.tableKey(task.stage, task.index);
  try {
    if (store.durable && store.isIntact(...key)) {
      if (stage.stillHolds?.(run, run.table(task.stage, task.index).meta) ?? true) return;
    }
    const table = store.create(...key);
    try {
      table.commit(task.of, await stage.perform(run, task.index, table));
    } catch (error) {
      table.abort();
      throw error;
    }
  } finally {
    store.close();
  }
}
