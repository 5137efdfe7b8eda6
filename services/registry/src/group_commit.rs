//! Sharing one trip to the disk among the threads that want to make it at about the same time.
//!
//! A thread that finds nobody committing commits for all who wait. Meanwhile the next group gathers,
//! so a run that comes alone waits for nothing, and groups grow exactly when the disk is the bottleneck.

use std::sync::mpsc::{Sender, channel};
use std::sync::{Mutex, MutexGuard, PoisonError};

pub(crate) struct GroupCommit<Job, Outcome>(Mutex<Queue<Job, Outcome>>);

struct Queue<Job, Outcome> {
    waiting: Vec<(Job, Sender<Turn<Outcome>>)>,
    is_committing: bool,
}

/// What a waiting thread is woken for.
enum Turn<Outcome> {
    Done(Outcome),
    Commit,
}

impl<Job, Outcome> Default for GroupCommit<Job, Outcome> {
    fn default() -> Self {
        Self(Mutex::new(Queue { waiting: Vec::new(), is_committing: false }))
    }
}

impl<Job, Outcome> GroupCommit<Job, Outcome> {
    /// The job's outcome. `commit` gives one for each job of a group, in their order, and may be that
    /// of another thread. There is none if it has panicked there.
    pub(crate) fn submit(
        &self,
        job: Job,
        commit: impl FnOnce(Vec<Job>) -> Vec<Outcome>,
    ) -> Option<Outcome> {
        let (sender, turns) = channel();
        let mut queue = self.queue();
        if !std::mem::replace(&mut queue.is_committing, true) {
            sender.send(Turn::Commit).ok();
        }
        queue.waiting.push((job, sender));
        drop(queue);

        if let Turn::Done(outcome) = turns.recv().ok()? {
            return Some(outcome);
        }
        let handover = Handover(self);
        let (jobs, senders): (Vec<_>, Vec<_>) =
            std::mem::take(&mut self.queue().waiting).into_iter().unzip();
        let outcomes = commit(jobs);
        drop(handover);
        for (sender, outcome) in senders.into_iter().zip(outcomes) {
            sender.send(Turn::Done(outcome)).ok();
        }
        match turns.recv().ok()? {
            Turn::Done(outcome) => Some(outcome),
            Turn::Commit => None,
        }
    }

    fn queue(&self) -> MutexGuard<'_, Queue<Job, Outcome>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Wakes the thread that commits next, even if this one panics.
struct Handover<'a, Job, Outcome>(&'a GroupCommit<Job, Outcome>);

impl<Job, Outcome> Drop for Handover<'_, Job, Outcome> {
    fn drop(&mut self) {
        let mut queue = self.0.queue();
        queue.is_committing =
            queue.waiting.first().is_some_and(|(_, next)| next.send(Turn::Commit).is_ok());
    }
}
