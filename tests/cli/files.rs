//! No file is lost, whatever an output's path leads to.

use std::os::unix::fs::MetadataExt;

use crate::support::{Folder, codes};

const MODEL: &str = "position a\nunit  u: 1\n";

#[test]
fn a_stream_is_added_to() {
    let folder = Folder::with(MODEL);
    for command in [
        "--plan /dev/stdout >> log",
        "--plan log >> log",
        "--plan /dev/stderr 2>> log",
        "--plan /dev/fd/3 3>> log",
    ] {
        folder.write("log", "earlier\n").shell(&format!("weberc m.weber {command}")).exits(0);
        assert!(folder.read("log").starts_with("earlier\n<svg"), "{command}");
    }
    folder.write("log", "earlier\n").shell("weberc m.weber --save /dev/fd/3 3>> log").exits(0);
    assert_eq!(folder.read("log"), "earlier\nu: a\n");
    folder.shell("weberc m.weber --plan /dev/stdout > log").exits(0);
    assert!(folder.read("log").starts_with("<svg") && folder.read("log").ends_with("proved optimal\n"));
}

#[test]
fn links_and_owners_are_kept() {
    let folder = Folder::with(MODEL);
    folder.shell("ln m.weber twin.weber && ln -s later.layout link.layout && ln -s round round").exits(0);
    folder.run("fmt m.weber").exits(0);
    assert_eq!(folder.read("twin.weber"), "position a\nunit u: 1\n");
    folder.run("m.weber --save link.layout").exits(0);
    assert!(folder.path("link.layout").is_symlink() && folder.read("later.layout") == "u: a\n");
    assert!(folder.run("m.weber --plan round").exits(1).stderr.contains("in a circle"));

    // Only root can give a file away, so for anyone else this checks the mode alone.
    folder.write("own.weber", MODEL).shell("chmod 640 own.weber; chown 1:1 own.weber; true").exits(0);
    let owner = || {
        std::fs::metadata(folder.path("own.weber")).map(|file| (file.uid(), file.gid(), file.mode())).unwrap()
    };
    let before = owner();
    folder.run("fmt own.weber").exits(0);
    assert_eq!((owner(), folder.read("own.weber")), (before, folder.read("twin.weber")));
    assert_eq!(folder.shell("ls -A | grep -c '^.weberc'").stdout, "0\n");
}

#[test]
fn no_link_leads_an_output_over_an_input_or_another_output() {
    let folder = Folder::with(MODEL);
    folder.write("a.svg", "").shell("ln m.weber twin.weber && ln a.svg b.svg && ln -s d.svg c.svg").exits(0);
    for (command, cause) in [
        ("m.weber --plan twin.weber", "the model is read from it"),
        ("convert m.weber twin.weber", "the model is read from it"),
        ("m.weber --plan a.svg --report b.svg", "two outputs name this file"),
        ("m.weber --plan c.svg --report d.svg", "two outputs name this file"),
    ] {
        assert!(folder.run(command).exits(1).stderr.contains(cause), "{command}");
    }
    assert_eq!(folder.read("m.weber"), MODEL);
    assert!(folder.read("a.svg").is_empty() && !folder.path("d.svg").exists());
}

#[test]
fn a_file_of_another_kind_is_called_what_it_is() {
    let folder = Folder::new();
    for (name, bytes, what) in [
        ("m.wcsp.gz", &b"\x1F\x8B\x08\0"[..], "compressed with gzip"),
        ("m.uai", b"\xFD7zXZ\0\0", "compressed with xz"),
        ("m.cfn", b"{ problem: {} }", "toulbar2's JSON format"),
        ("m.LG", b"MARKOV\n1\n", "logarithms"),
        ("m.xlsx", b"PK\x03\x04", "a spreadsheet, not a model"),
    ] {
        assert!(folder.write(name, bytes).run(name).exits(1).stderr.contains(what), "{name}");
    }
    folder.write("sub/n.uai", "MARKOV\n1\n2\n1\n1 0\n2\n0.5 0.2\n");
    for (evidence, expected) in [("0\n", vec![]), ("1 0 1\n", vec!["unused"])] {
        assert_eq!(codes(&folder.write("sub/n.uai.evid", evidence).json("sub/n.uai")), expected);
    }
}

#[test]
fn csv_has_a_byte_order_mark_only_if_asked() {
    let folder = Folder::with(MODEL);
    let plain = folder.run("m.weber --format csv").exits(0).stdout;
    assert!(plain.starts_with("kind,"));
    assert_eq!(folder.run("--bom m.weber --format csv").exits(0).stdout, format!("\u{FEFF}{plain}"));
}

#[test]
#[ignore = "needs setfacl"]
fn an_access_control_list_is_kept_and_none_is_gained() {
    let folder = Folder::with(MODEL);
    folder.write("plain.weber", MODEL);
    folder.shell("chmod 640 *.weber && setfacl -m u:1:rw m.weber && setfacl -d -m u:2:rw .").exits(0);
    let lists = || folder.shell("getfacl -n m.weber plain.weber").exits(0).stdout;
    let (before, inode) = (lists(), || std::fs::metadata(folder.path("m.weber")).unwrap().ino());
    let old = inode();
    folder.run("fmt m.weber plain.weber").exits(0);
    assert!(before.contains("user:1:rw-") && folder.read("m.weber") != MODEL && inode() != old);
    assert_eq!(lists(), before);
}

#[test]
fn a_deep_formula_fits_a_small_stack_and_an_extension_may_be_in_capitals() {
    let folder = Folder::with(&format!("position a\nunit u: {}1{}\n", "(-".repeat(99), ")".repeat(99)));
    folder.shell("ulimit -s 256 && weberc fmt m.weber && weberc convert m.weber N.WEBER").exits(0);
    folder.write("A.LAYOUT", "u:  a\n").run("fmt A.LAYOUT").exits(0);
    assert_eq!(folder.read("A.LAYOUT"), "u: a\n");
}
