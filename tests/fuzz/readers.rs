//! One binary for every fuzz target, so that the library is built once. `WEBERC_FUZZ` picks the target.

#![no_main]

use std::sync::LazyLock;

static TARGET: LazyLock<String> =
    LazyLock::new(|| std::env::var("WEBERC_FUZZ").expect("WEBERC_FUZZ names a target"));

/// libFuzzer's hook aborts at every panic, even one that the library is about to catch.
fn let_caught_panics_unwind() {
    let abort = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !weberc::fuzzing::catches_panics() {
            abort(panic);
        }
    }));
}

libfuzzer_sys::fuzz_target!(init: let_caught_panics_unwind(), |bytes: &[u8]| {
    weberc::fuzzing::run(&TARGET, bytes)
});
