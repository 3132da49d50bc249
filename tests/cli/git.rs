//! The set-up in docs/git.md, in a real repository.

use crate::manual::blocks;
use crate::support::{Folder, project_text};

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
fn the_alias_reads_each_side_with_its_own_spreadsheets() {
    let folder = repository();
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
