//! Small worlds with a planted pattern: a subject's `clue` decides each of its labels.

use std::fmt::Write;

pub const COLOURS: [&str; 3] = ["red", "green", "blue"];
pub const KINDS: [&str; 3] = ["apple", "pear", "plum"];

/// A number that looks random, and is the same in every run.
pub fn scatter(seed: usize, below: usize) -> usize {
    let mixed = (seed as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    ((mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 33) as usize % below
}

/// Sixty subjects of so many entities each: whole interpretations for none. Subject `i` has colour
/// and kind `i % 3` and is `ripe` if red. With entities, it is in interpretation `w{i / 5}`.
pub fn subjects(entities: usize) -> (String, String) {
    let sets = &["a", "b", "c"][..entities];
    let call = |name: &str, ids: Vec<String>, rest: &[&str]| {
        let args: Vec<&str> = ids.iter().map(String::as_str).chain(rest.iter().copied()).collect();
        if args.is_empty() { name.into() } else { format!("{name}({})", args.join(", ")) }
    };
    let mut program = String::from("begin_domain.\n");
    for set in sets {
        writeln!(program, "signature {set}(id::self)::extensional.").unwrap();
    }
    for (name, properties) in [
        ("clue", &["colour::property"][..]),
        ("noise", &["word::property"]),
        ("ripe", &[]),
        ("kind", &["name::property"]),
        ("weight", &["grams::property"]),
        ("grade", &["name::property", "grams::property"]),
    ] {
        let columns = sets.iter().map(|set| format!("{set}::{set}")).collect();
        writeln!(program, "signature {}::extensional.", call(name, columns, properties)).unwrap();
    }
    program += "end_domain.\n";

    let mut facts = String::new();
    for i in 0..60 {
        let world = if entities == 0 { i } else { i / 5 };
        let about = |name, rest: &[&str]| {
            call(name, sets.iter().map(|set| format!("{set}{i}")).collect(), rest)
        };
        let (kind, grams) = (KINDS[i % 3], (10 * (i % 3 + 1)).to_string());
        let mut atoms: Vec<String> = sets.iter().map(|set| format!("{set}({set}{i})")).collect();
        atoms.push(about("clue", &[COLOURS[i % 3]]));
        atoms.push(about("noise", &[&format!("n{}", scatter(i, 4))]));
        atoms.extend((i % 3 == 0).then(|| about("ripe", &[])));
        atoms.extend([about("kind", &[kind]), about("weight", &[&grams])]);
        atoms.push(about("grade", &[kind, &grams]));
        for atom in atoms {
            writeln!(facts, "interpretation(w{world}, {atom}).").unwrap();
        }
    }
    (program, facts)
}

/// The four targets of [`subjects`]. Whichever is learned, the others must be hidden.
pub const TARGETS: [&str; 4] = ["ripe", "kind", "weight", "grade"];

pub const FILMS: &str = "begin_domain.
    signature film(id::self, colour::property)::extensional.
    signature studio(id::self)::extensional.
    signature made(studio::studio, film::film)::extensional.
    signature hit(film::film)::extensional.
    signature hits(studio::studio, count::property)::intensional.
    hits(S, N) :- studio(S), aggregate_all(count, (made(S, F), hit(F)), N).
    end_domain.";

/// So many films in each of the years, and `is_hit(year, i)` says which are hits. Film `i` is
/// `f{year}_{i}`, has colour `i % 3`, and is made by studio `i % 7`.
pub fn films(
    years: std::ops::RangeInclusive<usize>,
    each_year: usize,
    is_hit: impl Fn(usize, usize) -> bool,
) -> String {
    let mut facts = String::new();
    for year in years {
        for i in 0..each_year {
            let (film, studio, colour) = (format!("f{year}_{i}"), i % 7, COLOURS[i % 3]);
            let mut atoms = vec![format!("film({film}, {colour})"), format!("studio(s{studio})")];
            atoms.push(format!("made(s{studio}, {film})"));
            atoms.extend(is_hit(year, i).then(|| format!("hit({film})")));
            for atom in atoms {
                writeln!(facts, "interpretation(world({year}), {atom}).").unwrap();
            }
        }
    }
    facts
}

/// Red films are hits.
pub fn is_red(_year: usize, i: usize) -> bool {
    i.is_multiple_of(3)
}
