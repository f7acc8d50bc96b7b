// When things run: after a growing pause, or no more often than is useful.

export const pause = (millis) => new Promise((resolve) => setTimeout(resolve, millis));

// backOff waits longer for each failure, up to 10 seconds. The jitter spreads out the clients that
// one outage has cut off together.
export const backOff = (failures) => pause(Math.min(250 * 2 ** failures, 10000) * (0.5 + Math.random() / 2));

// poll runs task again and again while the page is in view, and at once when it comes back into view.
export async function poll(task, restMillis) {
  document.addEventListener("visibilitychange", () => document.hidden || task());
  for (;;) {
    await pause(restMillis);
    if (!document.hidden) await task();
  }
}

// coalesce returns a function that runs task, one run at a time with a rest after each. Any number
// of calls during a run lead to one more.
export function coalesce(task, restMillis) {
  let running = false;
  let wanted = false;
  return async () => {
    wanted = true;
    if (running) return;
    running = true;
    try {
      while (wanted) {
        wanted = false;
        await task();
        await pause(restMillis);
      }
    } finally {
      running = false;
    }
  };
}
