//! One small world, in each other learner's files, gives the vectors of its plain facts.

use crate::harness::{Scratch, klog};

const PROGRAM: &str = "begin_domain.
signature bird(id::self, diet::property, grams::property)::extensional.
signature nests_near(one::bird, other::bird)::extensional.
signature migrates(bird::bird)::extensional.
end_domain.";

const BACKGROUND: &str =
    "bird(pip, seeds, 20). bird(tam, small_fish, 310.5). bird(wisp, seeds, 12).
nests_near(pip, tam). nests_near(wisp, tam).
";
const POSITIVE: &str = "migrates(pip).\nmigrates(tam).\n";
const NEGATIVE: &str = "migrates(wisp).\n";

const ALCHEMY: &str = "// Birds
Bird(Pip, Seeds, 20)
Bird(Tam, Small_fish, 310.5)
Bird(Wisp, Seeds, 12)
NestsNear(Pip, Tam)
NestsNear(Wisp, Tam)
Migrates(Pip)
Migrates(Tam)
!Migrates(Wisp)
";

fn vectors(files: &[(&str, &str)], flags: &[&str]) -> String {
    let scratch = Scratch::new();
    let (program, folder) = (scratch.write("birds.klog", PROGRAM), scratch.path(""));
    for (name, text) in files {
        scratch.write(name, text);
    }
    let start =
        ["features", &program, &folder, "--target", "migrates", "--interpretation", "marsh"];
    klog(&[&start, flags].concat()).ok().into()
}

#[test]
fn each_format_gives_the_same_vectors_and_labels() {
    let plain = vectors(&[("birds.pl", &format!("{BACKGROUND}{POSITIVE}"))], &[]);
    assert_eq!((plain.lines().count(), plain.matches("\"label\":true").count()), (3, 2));
    let modes = ":- modeh(1, migrates(+bird)).\n:- modeb(*, bird(+bird, #diet, -grams)).\n";
    let aleph = [
        ("birds.b", &*format!("{modes}{BACKGROUND}")),
        ("birds.f", POSITIVE),
        ("birds.n", NEGATIVE),
    ];
    assert_eq!(vectors(&aleph, &[]), plain);
    assert_eq!(vectors(&aleph, &["--cases", "migrates_example"]), plain);
    let boostsrl = [
        ("train_bk.txt", "setParam: maxTreeDepth=3.\nmode: migrates(+bird).\n"),
        ("train_facts.txt", BACKGROUND),
        ("train_pos.txt", POSITIVE),
        ("train_neg.txt", NEGATIVE),
    ];
    assert_eq!(vectors(&boostsrl, &[]), plain);
    let tilde = format!("begin(model(marsh)).\n{BACKGROUND}{POSITIVE}end(model(marsh)).\n");
    assert_eq!(vectors(&[("birds.kb", &tilde)], &[]), plain);
    assert_eq!(vectors(&[("birds.db", ALCHEMY)], &[]), plain);
}
