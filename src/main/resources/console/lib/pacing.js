const SLICE_MILLIS = 40;

/** Waits, and stops waiting if the signal fires. @type {(millis: number, signal: AbortSignal) => Promise<void>} */
export async function pause(millis, signal) {
  signal.throwIfAborted();
  await new Promise((resolve) => {
    const finish = () => {
      clearTimeout(timer);
      signal.removeEventListener("abort", finish);
      resolve(undefined);
    };
    const timer = setTimeout(finish, millis);
    signal.addEventListener("abort", finish);
  });
  signal.throwIfAborted();
}

/**
 * Runs long work a slice at a time, so that the page keeps answering. The work yields the share that it has done.
 * @template Result
 * @param {Generator<number, Result>} work
 * @param {AbortSignal} signal
 * @param {(share: number) => void} [onProgress]
 */
export async function inSlices(work, signal, onProgress) {
  for (let sliceStart = performance.now(); ; ) {
    const step = work.next();
    if (step.done) return step.value;
    if (performance.now() - sliceStart < SLICE_MILLIS) continue;
    onProgress?.(step.value);
    await pause(0, signal);
    sliceStart = performance.now();
  }
}
