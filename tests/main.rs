//! End-to-end tests of the `petri` binary: from a shell, and from an editor. They are one program, so it links once.

mod cli;
#[path = "../xtask/src/bench/client.rs"]
mod client;
mod protocol;

use std::path::Path;

fn binary() -> &'static Path {
    Path::new(env!("CARGO_BIN_EXE_petri"))
}

/// Nobody ever has the key.
const LOCKED: &str = "pl idle (1)\ntr open idle key -> inside\ntr close inside -> idle key\n";
const HEALTHY: &str = "pl idle (1)\ntr open idle key -> inside\ntr close inside -> idle key\npl key (1)\n";
const LEAKY: &str = "pl tap (1)\ntr drip tap -> tap puddle\ntr mop puddle ->\n";
/// Two workers take two locks in opposite orders.
const DEADLOCKING: &str = "\
place ann = 1
place bob = 1
place pen = 1
place ink = 1
place ann_waits, bob_waits
transition ann_starts: ann + pen -> ann_waits
transition ann_writes: ann_waits + ink -> ann + pen + ink
transition bob_starts: bob + ink -> bob_waits
transition bob_writes: bob_waits + pen -> bob + pen + ink
";
const COLOURED: &str = "\
color Side = {left, right}
place ready: Side = all
place done: Side
transition work(s: Side): ready[s] -> done[s]
transition rest(s: Side): done[s] -> ready[s]
";
