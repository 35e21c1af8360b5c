//! Work that runs off the window's thread.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};
use std::{panic, thread};

use syncline_model::stack_bytes;

/// A piece of work on a thread of its own. Dropping the job asks the work to stop, and discards its result.
pub struct Job<T> {
    result: mpsc::Receiver<Result<T, Crash>>,
    cancelled: Arc<AtomicBool>,
    started: Instant,
}

/// Work that panicked or could not start. The window goes on, so the user can still save.
#[derive(Clone, Debug, thiserror::Error)]
#[error("internal error: {0}")]
pub struct Crash(String);

impl<T: Send + 'static> Job<T> {
    /// Starts `work`, which may watch its flag to stop early. The window wakes when it ends.
    pub fn spawn(ctx: &egui::Context, work: impl FnOnce(&AtomicBool) -> T + Send + 'static) -> Self {
        let (sender, result) = mpsc::channel();
        let cancelled = Arc::new(AtomicBool::new(false));
        let (ctx, flag, failure) = (ctx.clone(), Arc::clone(&cancelled), sender.clone());
        let spawned = thread::Builder::new().stack_size(stack_bytes()).spawn(move || {
            if sender.send(guarded(|| work(&flag))).is_ok() {
                ctx.request_repaint();
            }
        });
        if let Err(error) = spawned {
            failure.send(Err(Crash(error.to_string()))).ok();
        }
        Self { result, cancelled, started: Instant::now() }
    }

    /// Takes the result of the job in `slot`, and empties the slot, once there is one.
    pub fn finish(slot: &mut Option<Self>) -> Option<Result<T, Crash>> {
        Self::finish_within(slot, Duration::ZERO)
    }

    /// Like [`Self::finish`], but waits a little, so that quick work shows in the frame that asked for it.
    pub fn finish_within(slot: &mut Option<Self>, patience: Duration) -> Option<Result<T, Crash>> {
        let job = slot.as_ref()?;
        let result = job.result.recv_timeout(patience.saturating_sub(job.elapsed())).ok()?;
        *slot = None;
        Some(result)
    }

    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    /// Asks the work to stop, but keeps its result.
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }
}

impl<T> Drop for Job<T> {
    fn drop(&mut self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }
}

/// Runs `work`, and turns a panic into an error.
pub fn guarded<T>(work: impl FnOnce() -> T) -> Result<T, Crash> {
    panic::catch_unwind(panic::AssertUnwindSafe(work)).map_err(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref::<&str>().copied());
        Crash(text.unwrap_or("unknown cause").to_owned())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    const LONG: Duration = Duration::from_secs(60);

    #[test]
    fn a_panic_becomes_an_error() {
        let mut job = Some(Job::<()>::spawn(&egui::Context::default(), |_| panic!("no luck")));
        let crash = Job::finish_within(&mut job, LONG).unwrap().unwrap_err();
        assert_eq!(crash.to_string(), "internal error: no luck");
        assert!(job.is_none());
    }

    #[test]
    fn dropping_a_job_tells_its_work_to_stop() {
        let (sender, stopped) = mpsc::channel();
        drop(Job::spawn(&egui::Context::default(), move |cancelled| {
            while !cancelled.load(Ordering::Relaxed) {
                thread::yield_now();
            }
            sender.send(()).unwrap();
        }));
        assert_eq!(stopped.recv_timeout(LONG), Ok(()));
    }
}
