//! Extracting a module and inlining an instance.

use expect_test::{Expect, expect};
use fastrand::Rng;
use text_size::{TextRange, TextSize};

use super::{random, read};
use crate::testing::named::Named;
use crate::{Format, Model, ParsedFile, apply_edits};

/// From the start of `first` to the end of `last`.
fn selection(text: &str, first: &str, last: &str) -> TextRange {
    crate::text::span(text.find(first).unwrap(), text.find(last).unwrap() + last.len())
}

#[track_caller]
fn inlines(files: &str, expected: Expect) {
    let (text, surroundings, parsed) = read(files);
    let at = TextSize::new(text.rfind("instance x").unwrap() as u32);
    expected.assert_eq(&apply_edits(text, &parsed.inline_instance(text, &surroundings, at).unwrap().edits));
}

#[test]
fn extracting_moves_the_places_that_no_other_transition_has_and_keeps_the_comments() {
    let text = "color C = 0..1\nplace shared: C = all\nplace idle, spare = 1, busy label \"Busy\"\n# Counts.\nplace count  # Grows.\n\n\
                # Starts.\ntransition start(c: C): idle + shared[c] -> busy + count  # Takes one.\n\
                transition other: spare -> shared[0]\ntransition stop: busy -> idle\n\n\
                assert live(start)\nassert always idle + busy == 1\nfinal spare + 2*count\n";
    let edits = read(text).2.extract_module(text, selection(text, "start(c", "Takes")).unwrap().edits;
    expect![[r#"
        color C = 0..1
        place shared: C = all
        place idle, spare = 1, busy label "Busy"

        module Part(shared: place C, idle, busy: place) {
            # Counts.
            place count  # Grows.
            # Starts.
            transition start(c: C): idle + shared[c] -> busy + count  # Takes one.
        }

        instance part = Part(shared, idle, busy)
        transition other: spare -> shared[0]
        transition stop: busy -> idle

        assert live(part.start)
        assert always idle + busy == 1
        final spare + 2*part.count
    "#]]
    .assert_eq(&apply_edits(text, &edits));
    assert!(read(text).2.extract_module(text, selection(text, "color", "Grows")).is_none());
}

#[test]
fn inlining_writes_the_arguments_and_renames_what_the_module_declares() {
    inlines(
        "use \"a\"\nconst K = 2\nplace fork: Two = all\nplace x_idle\ninstance x = M(fork[1], K + 1, Two)\n\
         transition poke: x.idle -> x.in.deep\nassert live(x.work[0])\n\
         --- a\ncolor Two = 0..1\nmodule Inner { place deep }\nmodule M(lock: place, N: const, C: color) {\n    # Waits.\n    \
         place idle = 2*N\n    instance in = Inner\n\n    transition work(c: C):\n        idle + lock -> in.deep  # Once.\n    assert bounded\n}",
        expect![[r#"
            use "a"
            const K = 2
            place fork: Two = all
            place x_idle
            # Waits.
            place x_idle_2 = 2*(K + 1)
            instance x_in = Inner

            transition x_work(c: Two):
                x_idle_2 + fork[1] -> x_in.deep  # Once.
            assert bounded(x_idle_2, x_in.deep)
            transition poke: x_idle_2 -> x_in.deep
            assert live(x_work[0])"#]],
    );
}

#[test]
fn an_indexed_instance_is_inlined_copy_by_copy_unless_a_variable_chooses_among_them() {
    let text = "color C = 0..1\nplace f: C\nmodule M(a: place, N: const) { place p = N transition t: p -> a }\n\
                instance x(i: C) = M(f[i+1], i)\n";
    inlines(
        &format!("{text}assert always x[1].p <= 1\n"),
        expect![[r#"
        color C = 0..1
        place f: C
        module M(a: place, N: const) { place p = N transition t: p -> a }
        place x_0_p = 0 transition x_0_t: x_0_p -> f[1]

        place x_1_p = 1 transition x_1_t: x_1_p -> f[0]
        assert always x_1_p <= 1
    "#]],
    );
    inlines(
        &text.replace("f[i+1]", "x[i+1].p"),
        expect![[r#"
        color C = 0..1
        place f: C
        module M(a: place, N: const) { place p = N transition t: p -> a }
        place x_0_p = 0 transition x_0_t: x_0_p -> x_1_p

        place x_1_p = 1 transition x_1_t: x_1_p -> x_0_p
    "#]],
    );
    let chosen = format!("{text}assert always forall (i: C) x[i].p <= 1");
    let (text, surroundings, parsed) = read(&chosen);
    assert!(parsed.inline_instance(text, &surroundings, selection(text, "x(i", "x(i").start()).is_none());
}

#[test]
fn a_name_that_would_be_captured_is_not_inlined() {
    let (text, surroundings, parsed) =
        read("instance x = M\nuse \"a\"\nconst N = 1\n--- a\nconst N = 2\nmodule M { place p = N }");
    assert!(parsed.errors.is_empty() && parsed.inline_instance(text, &surroundings, 0.into()).is_none());
}

/// The net, with what the refactorings change in names taken out of them.
fn up_to_names(model: &Model) -> Named {
    let mut model = model.clone();
    for name in model.names.places.iter_mut().chain(&mut model.names.transitions) {
        *name = name.replace("part.", "").replace("].", ".").replace(['.', '['], "_");
    }
    Named::of(&model)
}

#[test]
fn both_refactorings_keep_the_net() {
    let (mut extracted, mut inlined) = (0, 0);
    for seed in 0..200 {
        let rng = &mut Rng::with_seed(seed);
        let design = random::design(rng);
        let files = random::text(rng, &design);
        let (text, surroundings, parsed) = read(&files);
        let outer = parsed.source.outer_statements();
        for (at, &statement) in outer.iter().enumerate() {
            let selection = statement.cover(outer[rng.usize(at..outer.len().min(at + 3))]);
            let extraction = parsed.extract_module(text, selection);
            let inlining = parsed.inline_instance(text, &surroundings, statement.start());
            // Each is offered wherever the manual says that it is.
            assert_eq!(inlining.is_some(), text[statement].starts_with("instance"), "{files}\n{}", &text[statement]);
            let selected: Vec<_> = text[selection].lines().filter(|it| it.starts_with("transition t")).collect();
            if !text[selection].contains("module") {
                assert_eq!(
                    extraction.is_some(),
                    !selected.is_empty() && !selected.concat().contains('.'),
                    "{files}\n{selected:?}"
                );
            }
            extracted += usize::from(extraction.is_some());
            inlined += usize::from(inlining.is_some());
            for refactoring in [extraction, inlining].into_iter().flatten() {
                let after = ParsedFile::read_in(
                    apply_edits(text, &refactoring.edits).into(),
                    Some(Format::Petri),
                    &surroundings,
                );
                assert_eq!((after.errors, up_to_names(&after.model)), (vec![], up_to_names(&parsed.model)), "{files}");
            }
        }
    }
    assert!(extracted > 200 && inlined > 200, "{extracted} {inlined}");
}
