import type { CatalogEntry } from './entry';
import { idleGuard } from './karaf-guards';
import type { Problem } from '../types';

/** Why a file cannot be read, or else its warnings. */
export function problemsOf({ pid, file: { name: file }, content, fault }: CatalogEntry): Problem[] {
  if (fault) return [{ pid, file, line: fault.line, severity: 'error', message: fault.message }];
  const warnings = [
    ...content!.document.warnings,
    ...content!.resolved.warnings,
    ...idleGuard(pid, content!),
  ];
  return warnings.map(({ line, message }) => ({ pid, file, line, severity: 'warning', message }));
}

export function shadowProblem(loser: CatalogEntry, winner: CatalogEntry): Problem {
  const message = `${loser.file.name} is ignored, because ${winner.file.name} gives the same PID`;
  return { pid: winner.pid, file: loser.file.name, line: null, severity: 'warning', message };
}

export function describeProblem({ file, line, message }: Pick<Problem, 'file' | 'line' | 'message'>): string {
  return `${file}${line === null ? '' : `:${line}`}: ${message}`;
}

/** Reads a message of the framework's, which starts with its file and line. */
export function problemIn(text: string, severity: Problem['severity'], fallback: string): Problem {
  const [, file = fallback, line, message = text] = /^(.+?)(?::(\d+))?: (.*)$/s.exec(text) ?? [];
  return { pid: null, file, line: line === undefined ? null : Number(line), severity, message };
}

/** Sorted by place, and each once: one of the agent's own files may also be a configuration. */
export function inOrder(problems: readonly Problem[]): Problem[] {
  return [...new Map(problems.map((problem) => [describeProblem(problem), problem])).values()].sort(byPlace);
}

function byPlace(a: Problem, b: Problem): number {
  if (a.file !== b.file) return a.file < b.file ? -1 : 1;
  return (a.line ?? 0) - (b.line ?? 0) || Number(b.severity === 'error') - Number(a.severity === 'error');
}
