//! The set-up in docs/git.md, in a real repository.

use crate::manual::blocks;
use crate::support::{Folder, project_text};

/// As the manual of the first release has it, and so as users' settings do.
const RELEASED_ALIAS: &str = r#"[alias]
	weber-diff = "!f() { git rev-parse \"${1:-HEAD}\" \"${2:-HEAD}\" -- >/dev/null && git ls-files -z '*.weber' | xargs -0 -n 1 sh -c '! git cat-file -e \"$1:./$3\" 2>/dev/null || weberc diff --only-changed --time-limit 60 \"$1:$3\" \"${2:+$2:}./$3\"' sh \"${1:-HEAD}\" \"$2\"; }; f"
"#;

fn documented(language: &str) -> String {
    blocks(&project_text("docs/git.md")).into_iter().find(|block| block.0 == language).unwrap().1
}

fn repository() -> Folder {
    let folder = Folder::new();
    folder.copy_in("examples/brewery", "site");
    folder
        .shell("git init -q && git config user.name test && git config user.email test@example.invalid")
        .exits(0);
    folder.write(".git/config", folder.read(".git/config") + &documented("ini"));
    folder
        .shell("weberc site/brewery.weber --save site/brewery.layout && git add . && git commit -qm first")
        .exits(0);
    folder
}

#[test]
#[ignore = "needs git"]
fn the_released_alias_reads_each_side_with_its_own_spreadsheets() {
    let folder = repository();
    folder.replace(".git/config", &documented("ini"), RELEASED_ALIAS);
    folder.replace("site/pipes.csv", "kettle,4", "kettle,5");
    folder.replace("site/brewery.weber", "haulage = 2", "haulage = 3");
    let edited = folder.shell("git weber-diff").exits(0).stdout;
    assert!(
        edited.contains("link \"mash tun\" -- kettle: 20 of 25 costs changed")
            && edited.contains("total 335.0 → 350.0"),
        "{edited}"
    );

    folder.shell("git commit -qam second").exits(0);
    assert_eq!(folder.shell("git weber-diff").exits(0).stdout, "");
    folder.replace("site/pipes.csv", "fermenter,3", "fermenter,99");
    assert!(
        folder
            .shell("git weber-diff")
            .exits(0)
            .stdout
            .starts_with("./site/brewery.weber\nlink kettle -- fermenter")
    );
    assert_ne!(folder.shell("git weber-diff no-such-branch").code, 0);
    let edited = edited.split_once('\n').unwrap().1;
    assert!(folder.shell("git weber-diff HEAD~1 HEAD").exits(0).stdout.ends_with(edited));
    assert_eq!(
        folder.shell("cd site && weberc diff HEAD~1:brewery.weber HEAD:brewery.weber").exits(0).stdout,
        edited
    );
}

#[test]
#[ignore = "needs git"]
fn the_gate_fails_on_a_stale_layout_or_an_unformatted_model() {
    let (folder, gate) = (repository(), documented("sh"));
    folder.shell(&gate).exits(0);
    folder.replace("site/bays.csv", "east,35,0,2,5", "east,35,0,2,50");
    assert!(folder.shell(&gate).exits(1).stderr.contains("not-optimal"));
    folder.run("site/brewery.weber --save site/brewery.layout").exits(0);
    folder.shell(&gate).exits(0);
    folder.replace("site/brewery.weber", " = ", "=");
    assert!(folder.shell(&gate).exits(1).stderr.contains("not-formatted"));
}

#[test]
#[ignore = "needs git"]
fn the_gate_sees_every_name_and_fails_when_git_does() {
    let (folder, gate) = (repository(), documented("sh"));
    folder.write("-цех \"1\".weber", "position a\nunit  u\n").shell("git add .").exits(0);
    assert!(folder.shell(&gate).exits(1).stderr.contains("not-formatted"));
    folder.write("-цех \"1\".weber", "position a\nunit u\n").shell(&gate).exits(0);
    assert_ne!(folder.write(".git/index", "damaged").shell(&gate).code, 0);
}

#[test]
#[ignore = "needs git"]
fn a_revision_follows_symbolic_links() {
    let folder = repository();
    folder.shell("cd site && mv pipes.csv real.csv && ln -s real.csv pipes.csv && ln -s brewery.weber now.weber && ln -s gone lost.weber && git add . && git commit -qm links").exits(0);
    assert_eq!(folder.total("HEAD:site/now.weber"), "335");
    assert!(folder.run("HEAD:site/lost.weber").exits(1).stderr.contains("leads to no file"));
    assert!(folder.run("HEAD:site/none.weber").exits(1).stderr.contains("git has no such file"));
}

#[test]
#[ignore = "needs git"]
fn each_side_has_its_own_drawing() {
    let folder = repository();
    folder.copy_in("examples/gear-shop", "");
    folder.write("m.weber", "floor hall from \"hall.dxf\" layer \"WALLS\" scale 0.001\nunit u: -here.x");
    folder.shell("git add . && git commit -qm second").exits(0);
    folder.replace("hall.dxf", "36000", "40000");
    let diff = folder.run("diff HEAD:m.weber m.weber").exits(0).stdout;
    assert!(diff.contains("floor hall") && diff.contains("total -36.00 → -40.00"), "{diff}");
}

#[test]
#[ignore = "needs git"]
fn every_changed_model_is_shown_over_any_range() {
    let folder = repository();
    folder.write("same.weber", "position a\nunit u: 1\n").write("gone.weber", "position p, q, r\nunit w\n");
    folder.shell("git add . && git commit -qm more && git tag v1").exits(0);
    assert_eq!(folder.shell("git weber-diff").exits(0).stdout, "");
    folder.replace("site/brewery.weber", "haulage = 2", "haulage = 3");
    folder.replace("site/pipes.csv", "kettle,4", "kettle,5");
    folder.write("-цех: 1.WEBER", "position yard\nunit pump, tank\nlink pump -- tank: 3\n");
    folder
        .shell("git mv site works && git mv same.weber still.weber && git rm -q gone.weber && git add .")
        .exits(0);
    let shown = folder.shell("git weber-diff").exits(0).stdout;
    let headings =
        "-цех: 1.WEBER: added\n\ngone.weber: removed\n\nsite/brewery.weber → works/brewery.weber\n";
    assert!(shown.starts_with(headings) && shown.ends_with("total 335.0 → 350.0 (+15.0)\n"), "{shown}");

    folder.shell("git commit -qm moved && git tag v2 && git checkout -qb side v1").exits(0);
    folder.write("same.weber", "position a\nunit u: 2\n").shell("git commit -qam side").exits(0);
    for range in ["v1..v2", "v1 v2", "side...v2", "...v2", "v1 :/moved"] {
        assert_eq!(
            folder.shell(&format!("cd site && git weber-diff {range}")).exits(0).stdout,
            shown,
            "{range}"
        );
    }
    assert_eq!(folder.shell("cd site && weberc diff --git v1..").exits(0).stdout, "");
    let diffs = &folder.json("diff --git v1..v2")["diffs"];
    assert!(diffs[0]["old"].is_null() && diffs[1]["new"].is_null() && diffs[1]["result"].is_null());
    assert_eq!(
        (&diffs[2]["new"], &diffs[2]["result"]["total"]),
        (&"works/brewery.weber".into(), &350.into())
    );

    let broken = folder.write("gone.weber", "unit ?\n").run("diff --git v1").exits(1);
    assert!(broken.stderr.contains("gone.weber") && broken.stdout.contains("total 1 → 2"));
    assert!(folder.run("diff --git v1..v9").exits(1).stderr.contains("no such revision as `v9`"));
    assert!(folder.run("diff --git v1 --time-limit 0").exits(4).stderr.contains("before every model"));
    folder.run("diff --git --plan plan.svg").exits(2);
}

#[test]
#[ignore = "needs git"]
fn a_repository_with_no_models_has_no_changes() {
    let folder = Folder::new();
    assert_eq!(folder.shell("git init -q && weberc diff --git").exits(0).stdout, "");
    let folder = repository();
    folder.shell("git rm -q site/brewery.weber && git commit -qm none").exits(0);
    assert_eq!(folder.shell("git weber-diff").exits(0).stdout, "");
}

#[test]
#[ignore = "needs git"]
fn a_revision_is_read_through_its_filters() {
    let folder = repository();
    folder.write(".gitattributes", "/site/real.csv filter=turn\n");
    folder
        .shell(
            "git config filter.turn.clean 'tr a-z n-za-m' && git config filter.turn.smudge 'tr a-z n-za-m'",
        )
        .exits(0);
    folder.shell("cd site && mv pipes.csv real.csv && ln -s ../site/real.csv pipes.csv && git add .. && git commit -qm turned").exits(0);
    assert!(!folder.shell("git cat-file blob HEAD:site/real.csv").exits(0).stdout.contains("kettle"));
    for model in ["HEAD:brewery.weber", ":brewery.weber", ":0:../site/brewery.weber"] {
        assert!(folder.shell(&format!("cd site && weberc {model}")).exits(0).stdout.contains("total 335"));
    }
    folder.shell("git config filter.turn.smudge false && git config filter.turn.required true").exits(0);
    assert!(folder.run("HEAD:site/brewery.weber").exits(1).stderr.contains("filter turn failed"));
    folder.write("site/real.csv", "version https://git-lfs.github.com/spec/v1\noid sha256:0\nsize 1\n");
    assert!(folder.run("site/brewery.weber").exits(1).stderr.contains("pointer to a file in Git LFS"));
}

#[test]
#[ignore = "needs git"]
fn each_side_of_a_merge_has_its_own_spreadsheets() {
    let folder = repository();
    let commit = |own: u32, sheets: &[(&str, u32)]| {
        folder.write(
            "m.weber",
            format!("shape any\nposition p\nunit u: {own}\nunits from \"v.csv\"\nunits from \"w.csv\"\n"),
        );
        for (unit, cost) in sheets {
            folder.write(&format!("{unit}.csv"), format!("unit,p\n{unit},{cost}\n"));
        }
        folder.shell("git add . && git commit -qm edit").exits(0);
    };
    commit(1, &[("v", 10), ("w", 100)]);
    folder.shell("git branch ours && git checkout -qb theirs").exits(0);
    commit(3, &[("v", 30), ("w", 300)]);
    folder.shell("git checkout -q ours").exits(0);
    commit(2, &[("v", 20)]);
    for (command, other, totals) in [
        ("merge", "theirs", ["111", "122", "333"]),
        ("cherry-pick", "theirs", ["111", "122", "333"]),
        ("rebase", "theirs", ["111", "333", "122"]),
        ("revert", "theirs", ["333", "122", "111"]),
    ] {
        folder.shell(&format!("git {command} {other}")).exits(1);
        assert_eq!([1, 2, 3].map(|stage| folder.total(&format!(":{stage}:m.weber"))), totals, "{command}");
        folder.shell(&format!("git {command} --abort")).exits(0);
    }
    assert!(folder.run(":2:m.weber").exits(1).stderr.contains("only while a merge is under way"));
}
