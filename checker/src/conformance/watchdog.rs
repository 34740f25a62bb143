//! Turns a real call that never returns into a finding.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, PoisonError};

use super::campaign::{self, Finding};
use super::{Check, Registration, Subject};
use crate::panic_message;

#[derive(Default)]
pub(crate) struct Pulse(Mutex<Beat>);

#[derive(Default, Clone)]
struct Beat {
    /// How many steps have begun.
    count: u64,
    /// Those of the latest step.
    methods: Vec<String>,
    /// Whether no real code runs until the next step.
    rests: bool,
}

impl Pulse {
    pub(super) fn beat(&self, methods: Vec<String>) {
        let mut pulse = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        *pulse = Beat { count: pulse.count + 1, methods, rests: false };
    }

    pub(super) fn rest(&self) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).rests = true;
    }

    fn latest(&self) -> Beat {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}

/// Checks one type on a thread of its own, which is left behind if it hangs.
pub(super) fn guard(registration: &'static Registration, check: Check) -> Result<(), Finding> {
    let (pulse, patience, (running, ended)) = (Arc::new(Pulse::default()), check.patience, channel::<()>());
    let own = pulse.clone();
    let worker = std::thread::spawn(move || {
        let _running = running;
        campaign::run(&Subject::new(registration, own).map_err(Finding::unchecked)?, &check)
    });
    let mut steps = 0;
    while ended.recv_timeout(patience) == Err(RecvTimeoutError::Timeout) {
        let Beat { count, methods, rests } = pulse.latest();
        if std::mem::replace(&mut steps, count) == count && !rests {
            let story = vec![format!(
                "after {patience:?}, it has not returned from `{}`",
                methods.join("` beside `")
            )];
            return Err(Finding { headline: "hangs", story, token: None });
        }
    }
    worker.join().unwrap_or_else(|panic| {
        Err(Finding::unchecked(format!("making it or its values panics: {}", panic_message(&*panic))))
    })
}
