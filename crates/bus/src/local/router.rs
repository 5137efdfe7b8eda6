//! Live messages in one process.

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Mutex};

use futures::StreamExt;
use tokio::sync::mpsc;

use super::lock;
use crate::{Message, Messages};

/// A subscriber that falls this far behind loses messages, as it would on a network.
const MAILBOX: usize = 4096;

#[derive(Clone, Default)]
pub(super) struct Router(Arc<Mutex<HashMap<String, Vec<Subscriber>>>>);

struct Subscriber {
    group: Option<String>,
    mailbox: mpsc::Sender<Message>,
}

struct Subscription {
    router: Router,
    subject: String,
    mailbox: mpsc::Receiver<Message>,
}

impl Router {
    pub(super) fn subscribe(&self, subject: &str, group: Option<&str>) -> Messages {
        let (sender, mailbox) = mpsc::channel(MAILBOX);
        let subscriber = Subscriber { group: group.map(String::from), mailbox: sender };
        lock(&self.0).entry(subject.into()).or_default().push(subscriber);
        let mut subscription =
            Subscription { router: self.clone(), subject: subject.into(), mailbox };
        futures::stream::poll_fn(move |context| {
            // Naming the whole subscription moves it, and so its `Drop`, into the stream.
            let subscription = &mut subscription;
            subscription.mailbox.poll_recv(context)
        })
        .boxed()
    }

    /// Says whether anybody listened.
    pub(super) fn send(&self, message: &Message) -> bool {
        let mut subjects = lock(&self.0);
        let Some(subscribers) = subjects.get_mut(&message.subject) else { return false };
        // Rotating makes the members of a group take turns.
        subscribers.rotate_left(1);
        let mut served = HashSet::new();
        for subscriber in subscribers.iter() {
            if subscriber.group.as_ref().is_none_or(|group| served.insert(group)) {
                subscriber.mailbox.try_send(message.clone()).ok();
            }
        }
        true
    }
}

impl Drop for Subscription {
    fn drop(&mut self) {
        self.mailbox.close();
        let mut subjects = lock(&self.router.0);
        if let Some(subscribers) = subjects.get_mut(&self.subject) {
            subscribers.retain(|subscriber| !subscriber.mailbox.is_closed());
            if subscribers.is_empty() {
                subjects.remove(&self.subject);
            }
        }
    }
}
