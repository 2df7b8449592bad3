//! Each engine alone, each reduction and the whole portfolio against brute force. Any evidence that the kernel rejects
//! fails a test.

mod examples;
mod random;
mod rewriting;

use std::time::Duration;

use petri_net::{Marking, Net, Temporal};

use crate::behaviour::{Options, Outcome, Search};

fn options() -> Options {
    Options::within(Duration::from_secs(60))
}

fn ask(net: &Net, initial: &Marking, question: &Temporal) -> Outcome {
    Search::new(net, initial, &options()).decide_temporal(std::slice::from_ref(question), &|_, _| {}).remove(0)
}
