const tasks: (() => unknown)[] = [];

/** Runs a task after the current test file. A helper cannot use `afterAll`: it is loaded once for many files. */
export const afterThisFile = (task: () => unknown) => void tasks.push(task);

export const cleanUp = () => tasks.splice(0).forEach((task) => task());
