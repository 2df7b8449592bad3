//! What nets made of parts mean, as their flattened text shows it.

use expect_test::{Expect, expect};
use petri_net::Question;

use super::{read, read_clean};
use crate::cases::Cases;
use crate::{Format, ParsedFile};

#[track_caller]
fn means(files: &str, expected: Expect) {
    let flat = read_clean(files).unfold(read(files).0).unwrap();
    let lines = flat.lines().filter(|line| !line.is_empty());
    expected.assert_eq(
        &lines
            .map(|line| line.replace('"', "").split_whitespace().collect::<Vec<_>>().join(" ") + "\n")
            .collect::<String>(),
    );
}

#[test]
fn parameters_take_places_colours_of_places_constants_and_colours() {
    means(
        "color Two = 0..1\nplace pool: Two = all\nplace log\n\
         module M(one, out: place, whole: place C, N: const, C: color) {\n\
             const Twice = 2*N\nplace own = Twice\n\
             transition t(c: C): N*own + one -> out + whole[c+1] when whole[c] == 0\n}\n\
         instance x = M(pool[1], log, pool, 3, Two)",
        expect![[r#"
            place pool[0] = 1
            place pool[1] = 1
            place log
            place x.own = 6
            transition x.t[0]: pool[1] + 3*x.own -> pool[1] + log when pool[0] == 0
            transition x.t[1]: pool[1] + 3*x.own -> pool[0] + log when pool[1] == 0
        "#]],
    );
}

#[test]
fn an_indexed_instance_has_a_copy_for_each_binding_and_may_use_its_neighbours() {
    means(
        "color Ring = 0..2\nmodule Cell(next: place, N: const) { place own = N transition pass: own -> next }\n\
         instance cell(i: Ring) = Cell(cell[i+1].own, i)\n\
         instance spare(i: Ring) where (i == 2) = Cell(cell[0].own, 0)\n\
         transition jump(i: Ring) where i < 2: cell[i].own -> cell[all].own reset spare.own",
        expect![[r#"
            place cell[0].own
            place cell[1].own = 1
            place cell[2].own = 2
            transition cell[0].pass: cell[0].own -> cell[1].own
            transition cell[1].pass: cell[1].own -> cell[2].own
            transition cell[2].pass: cell[2].own -> cell[0].own
            place spare[2].own
            transition spare[2].pass: spare[2].own -> cell[0].own
            transition jump[0]: cell[0].own -> cell[0].own + cell[1].own + cell[2].own reset spare[2].own
            transition jump[1]: cell[1].own -> cell[0].own + cell[1].own + cell[2].own reset spare[2].own
        "#]],
    );
}

#[test]
fn a_module_in_a_module_sees_the_constants_of_each_instance_around_it() {
    means(
        "const N = 9\nmodule Outer(N: const) {\nmodule Inner { place p = N }\ninstance in = Inner\n}\n\
         instance a = Outer(1)\ninstance b = Outer(N)\nassert always a.in.p + b.in.p == 10",
        expect![[r#"
            place a.in.p = 1
            place b.in.p = 9
            assert always a.in.p + b.in.p == 10
        "#]],
    );
}

#[test]
fn a_joint_step_has_the_arcs_and_guards_of_its_parts_and_shares_their_equal_variables() {
    means(
        "color C = 0..2\nplace a, b: C\nplace c\n\
         transition give(v: C) where v != 0: a[v] -> ()\ntransition take(v: C) where v != 1: () -> b[v]\n\
         transition count: () -> c label \"lost\"\ntransition alone: c -> ()\n\
         transition pass = give + take label \"Pass\"\n\
         transition shift(w: C) = give[w] + take[w+1] + twice\ntransition twice = count + count\n\
         assert live(take[0], count)\nassert never enabled(take[2])",
        expect![[r#"
            place a[0]
            place a[1]
            place a[2]
            place b[0]
            place b[1]
            place b[2]
            place c
            transition alone: c -> ()
            transition pass[2]: a[2] -> b[2] label Pass[2]
            transition shift[1]: a[1] -> b[2] + 2*c
            transition shift[2]: a[2] -> b[0] + 2*c
            assert live(shift[2], shift[1], shift[2])
            assert never enabled(pass[2], shift[1])
        "#]],
    );
}

#[test]
fn a_joint_step_may_choose_its_instances_and_those_that_it_never_chooses_fire_alone() {
    means(
        "color C = 0..2\nmodule M { place p transition up: () -> p transition down: p -> () }\ninstance m(i: C) = M\n\
         transition hand(i: C) where i < 2 = m[i].down + m[i+1].up\nassert live(m[1].up)",
        expect![[r#"
            place m[0].p
            place m[1].p
            place m[2].p
            transition m[0].up: () -> m[0].p
            transition m[2].down: m[2].p -> ()
            transition hand[0]: m[0].p -> m[1].p
            transition hand[1]: m[1].p -> m[2].p
            assert live(hand[0])
        "#]],
    );
}

#[test]
fn a_chosen_instance_brings_only_its_own_variables() {
    let count = |colour: &str, step: &str| {
        let module =
            format!("module M(N: const) {{ color L = {colour} place p: L transition t(v: L): p[v] -> p[v+1] }}");
        let net = format!("color C = 1..4\ninstance x(i: C) = M(i)\ntransition s(i: C) = {step}\n{module}");
        read_clean(&net).model.net.transition_count()
    };
    assert_eq!(count("0..1", "x[i].t"), 4 * 2);
    assert_eq!(count("0..1", "x[i].t + x[i+1].t"), 4 * 2);
    assert_eq!(count("1..N", "x[i].t"), 1 + 2 + 3 + 4);
    assert_eq!(count("1..N", "x[i].t + x[i+1].t"), 2 + 2 * 3 + 3 * 4 + 4);
}

#[test]
fn each_file_sees_its_own_names_first_and_only_definitions_cross() {
    means(
        "use \"a\"\nuse \"b\"\nconst N = 1\nplace p: Deep = all\ninstance x = A(N)\ninstance y = Base()\n\
         --- a\nuse \"base\"\nconst N = 5\nplace left_out\nmodule A(K: const) { place q = N + K instance in = Base() }\n\
         --- b\nuse \"base\"\ntransition broken: -> ->\n\
         --- base\nconst N = 7\ncolor Deep = {u}\nmodule Base { place r = N }",
        expect![[r#"
            place p[u] = 1
            place x.q = 6
            place x.in.r = 7
            place y.r = 7
        "#]],
    );
}

#[test]
fn quantifiers_expand_and_a_false_premise_spares_an_instance_that_is_left_out() {
    means(
        "color C = 0..2\ncolor E = {on, off}\nplace p: (C, E)\nmodule M { place q }\ninstance m(i: C) where i != 0 = M\n\
         assert always forall (i: C) i != 0 implies m[i].q <= i\n\
         assert never exists (e: E) e == off and (p[all, e] > 0 implies p[0, on] > 1 implies deadlock)\n\
         assert forall (i, j: C) where i < j and j == i + 1 bounded(p[j, on])\n\
         assert exists (i: C) reachable p[i, on] == 1\nassert exists (i: C) home p[i, on] == 1",
        expect![[r#"
            place p[0,on]
            place p[0,off]
            place p[1,on]
            place p[1,off]
            place p[2,on]
            place p[2,off]
            place m[1].q
            place m[2].q
            assert always m[1].q <= 1 and m[2].q <= 2
            assert never not p[0,off] + p[1,off] + p[2,off] > 0 or not p[0,on] > 1 or deadlock
            assert bounded(p[1,on])
            assert bounded(p[2,on])
            assert reachable p[0,on] == 1 or p[1,on] == 1 or p[2,on] == 1
            # This needs its colours: assert exists (i: C) home p[i, on] == 1
        "#]],
    );
}

#[test]
fn a_module_asserts_and_ends_for_its_own_nodes() {
    means(
        "module M(out: place) {\nplace todo = 1\nplace done\ntransition t: todo -> done + out\n\
         assert safe\nassert live\nassert deadlock_free\nassert always todo + done <= 1 + out\nfinal done\n}\n\
         place log, other, isolated\ntransition u: other -> ()\ninstance a = M(log)\ninstance b = M(log)\nfinal 2*log",
        expect![[r#"
            place log
            place other
            place isolated
            transition u: other -> ()
            place a.todo = 1
            place a.done
            transition a.t: a.todo -> log + a.done
            place b.todo = 1
            place b.done
            transition b.t: b.todo -> log + b.done
            final when (log == 2 and other <= 0) and (a.done == 1 and a.todo <= 0) and (b.done == 1 and b.todo <= 0)
            assert always a.todo <= 1 and a.done <= 1
            assert always b.todo <= 1 and b.done <= 1
            assert live(a.t)
            assert live(b.t)
            assert deadlock_free
            assert always a.todo + a.done - log <= 1
            assert always b.todo + b.done - log <= 1
        "#]],
    );
}

#[test]
fn a_set_constant_is_the_one_that_the_net_sees_and_stays_set_when_unfolded() {
    let set = |files: &str| {
        let (text, surroundings, _) = read(files);
        let constants = vec![("N".to_owned(), 9), ("N".to_owned(), 4)];
        let parsed = ParsedFile::read_in(text.into(), Some(Format::Petri), &surroundings.with_constants(constants));
        assert_eq!(ParsedFile::read(&parsed.unfold(text).unwrap(), None).model.marking, parsed.model.marking);
        parsed.model.marking.counts().to_vec()
    };
    let library = "instance m = M\n--- a\nconst N = 2\nmodule M { place q = N }";
    assert_eq!(set(&format!("use \"a\"\nplace p = N\n{library}")), [4, 4]);
    assert_eq!(set(&format!("use \"a\"\nconst N = 1\nplace p = N\n{library}")), [4, 2]);
    assert_eq!(set("const N = 1\nconst M = N + 1\nplace p = M"), [5]);
}

#[test]
fn the_new_words_are_names_wherever_they_were() {
    let parsed = read_clean(
        "place module, instance, use, implies, forall, exists\nplace\n  module2 capacity (3)\n\
         transition a: () ->\nmodule reset (use)\ntransition b: forall ->\ninstance label \"x\"\ntransition c: exists ->\nuse\n\
         assert always implies == 0 implies\nmodule >= forall + exists",
    );
    assert_eq!((parsed.model.net.place_count(), parsed.model.net.arcs().count()), (7, 6));
    assert!(parsed.source.modules().is_empty());
}

#[test]
fn a_question_names_a_copy_by_its_path_also_in_the_flattened_net() {
    let text = "color C = 0..1\nmodule M { place p: C }\ninstance m(i: C) = M";
    let parsed = read_clean(text);
    let flat = read_clean(&parsed.unfold(text).unwrap());
    let question = parsed.parse_question("bounded(m[1].p[0])").unwrap();
    assert_eq!(parsed.print_question(&question), "bounded(m[1].p[0])");
    assert_eq!(parsed.parse_question("bounded(\"m[1].p[0]\")").unwrap(), question);
    assert_eq!(flat.parse_question("bounded(m[1].p[0])").unwrap(), question);
    let (Cases::All(cases), _) = parsed.parse_cases("forall (i: C) bounded(m[i].p)").unwrap() else { panic!() };
    assert!(
        matches!(&cases[1], (label, Cases::One(Question::PlacesBounded(all))) if label == "i = 1" && all.len() == 2)
    );
}

#[test]
fn comments_and_layout_of_a_used_file_are_not_in_its_digest() {
    let imports = |library: &str| read(&format!("use \"a\"\n--- a\n{library}")).1.imports().clone();
    let plain = imports("module M {\nplace p\n}");
    assert_eq!(imports("# Why.\n\nmodule  M {  # How.\n\n    place p\n}\nplace own"), plain);
    assert_ne!(imports("module M {\nplace p = 1\n}"), plain);
}

#[test]
fn a_module_is_indented_and_its_braces_have_their_lines() {
    let text = "module M ( a,b : place , c:place C,C:color ){ place p\n# Why.\ntransition t:a->b module N{}instance n=N ( )\n# End.\n}\
                color C=0..1 place p:C\ninstance x ( i:C )where i!=0=M ( p[i],p[0],p,C )transition u=x[1] . t\n\
                assert forall(i:C)always i!=0 implies -x[i].p<=0";
    expect![[r#"
        module M(a, b: place, c: place C, C: color) {
            place p
            # Why.
            transition t: a -> b
            module N {
            }
            instance n = N()
            # End.
        }
        color C = 0..1
        place p: C
        instance x(i: C) where i != 0 = M(p[i], p[0], p, C)
        transition u = x[1].t
        assert forall (i: C) always i != 0 implies -x[i].p <= 0
    "#]]
    .assert_eq(&read_clean(text).format_text(text).unwrap());
}
