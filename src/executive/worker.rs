//! The planning thread: a thin loop round [`Replanner::plan_period`].

use super::messages::{Reply, Request};
use super::period::Replanner;
use cpu_time::ThreadTime;
use crossbeam_channel::{Receiver, Sender, bounded};
use std::panic::{AssertUnwindSafe, catch_unwind};

/// A reply or the message of the panic that ended the planner, and the CPU seconds that it took.
type Answer = (Result<Reply, String>, f64);

/// The thread is never joined, so that a planner that hangs cannot hang the mission. It ends when this
/// is dropped.
pub struct Worker {
    requests: Sender<Request>,
    answers: Receiver<Answer>,
    busy: bool,
}

impl Worker {
    pub fn spawn(mut replanner: Replanner) -> Self {
        let ((requests, inbox), (outbox, answers)) = (bounded(1), bounded(1));
        std::thread::spawn(move || {
            for request in inbox {
                let began = ThreadTime::now();
                let reply = contained(|| replanner.plan_period(request));
                let broken = reply.is_err();
                if outbox.send((reply, began.elapsed().as_secs_f64())).is_err() || broken {
                    return;
                }
            }
        });
        Self { requests, answers, busy: false }
    }

    pub fn is_busy(&self) -> bool {
        self.busy
    }

    /// Hands over a request; the worker must not be busy.
    pub fn ask(&mut self, request: Request) {
        self.busy = self.requests.send(request).is_ok();
    }

    /// The answer to the open request, if there is one by now or, with `wait`, once there is.
    pub fn answer(&mut self, wait: bool) -> Option<Answer> {
        let answer = if wait && self.busy { self.answers.recv().ok() } else { self.answers.try_recv().ok() };
        self.busy &= answer.is_none();
        answer
    }
}

/// Turns a panic into its message.
pub fn contained<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|panic| panic_message(&*panic))
}

pub fn panic_message(panic: &(dyn std::any::Any + Send)) -> String {
    let text = panic.downcast_ref::<&str>().copied().or_else(|| panic.downcast_ref::<String>().map(String::as_str));
    text.unwrap_or("no message").into()
}
