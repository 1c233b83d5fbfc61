//! Plays a run to its end on two threads: one takes the steps, and the other reads the probes and checks behind it.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::sync_channel;
use std::time::{Duration, Instant};

use clickwork_dynamics::{Halt, Stride};

use crate::{Run, STACK_BYTES, Sample};

/// Strides are handed over once they have taken this long, since waking a thread costs as much as a short one.
const BATCH: Duration = Duration::from_micros(500);
/// The steps get no more than this many batches ahead, which bounds the memory.
const MOST_BATCHES: usize = 8;

/// Whatever follows a run.
pub trait Watcher: Send {
    /// Takes the probes at a row or another moment that was looked at.
    fn sample(&mut self, sample: Sample);

    /// Takes a stride after its samples, and says whether to go on. A few more may follow a no.
    fn stride(&mut self, stride: &Stride) -> bool;
}

impl Run {
    /// Runs to its end, or until the watcher has had enough. It finds just what [`Run::step_on`] would, but if a probe
    /// has no value, its time is left somewhat past that of the halt.
    #[doc(hidden)]
    pub fn play_out(&mut self, watcher: &mut impl Watcher) -> Result<(), Halt> {
        // A cue may change what is read, so the two cannot be apart while one is to come.
        while self.time() < self.end() && (!self.pending.is_empty() || self.end() > self.findings.duration) {
            let stride = self.step_on(|sample| watcher.sample(sample))?;
            if !watcher.stride(stride) {
                return Ok(());
            }
        }
        let (end, is_stopped) = (self.end(), &AtomicBool::new(false));
        let Self { simulation, findings, readings, steps, stepping, reading, .. } = self;
        std::thread::scope(|scope| {
            let (sender, batches) = sync_channel::<Vec<Stride>>(MOST_BATCHES);
            let read = move || {
                for batch in batches {
                    let began = Instant::now();
                    for stride in batch {
                        readings.follow(&stride, findings, |sample| watcher.sample(sample))?;
                        is_stopped.fetch_or(!watcher.stride(&stride), Ordering::Relaxed);
                    }
                    *reading += began.elapsed();
                }
                Ok(())
            };
            let reader = std::thread::Builder::new()
                .stack_size(STACK_BYTES)
                .spawn_scoped(scope, read)
                .expect("a thread can be started");
            let mut stepped = Ok(());
            while stepped.is_ok() && simulation.state().time() < end && !is_stopped.load(Ordering::Relaxed) {
                let (mut batch, began) = (Vec::new(), Instant::now());
                while stepped.is_ok() && simulation.state().time() < end && began.elapsed() < BATCH {
                    stepped = simulation.step(end).map(|stride| batch.push(stride.clone()));
                }
                (*steps, *stepping) = (*steps + batch.len() as u64, *stepping + began.elapsed());
                if sender.send(batch).is_err() {
                    break;
                }
            }
            drop(sender);
            reader.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)).and(stepped)
        })
    }
}
