macro_rules! codes {
    (errors { $($error:ident $error_name:literal,)* } warnings { $($warning:ident $warning_name:literal,)* }) => {
        /// The kind of a diagnostic. The names are stable, and docs/diagnostics.md explains each.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Code {
            $($error,)*
            $($warning,)*
        }

        impl Code {
            #[cfg(test)]
            const ALL: &[Self] = &[$(Self::$error,)* $(Self::$warning,)*];

            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$error => $error_name,)*
                    $(Self::$warning => $warning_name,)*
                }
            }

            pub fn is_error(self) -> bool {
                matches!(self, $(Self::$error)|*)
            }
        }
    };
}

impl Code {
    pub fn severity(self) -> &'static str {
        if self.is_error() { "error" } else { "warning" }
    }
}

codes! {
    errors {
        Usage "usage",
        Unreadable "unreadable",
        Unwritable "unwritable",
        Encoding "encoding",
        Limit "limit",
        Syntax "syntax",
        DecimalComma "decimal-comma",
        SmartQuote "smart-quote",
        PastedDash "pasted-dash",
        BadValue "bad-value",
        Duplicate "duplicate",
        UnknownName "unknown-name",
        SelfLink "self-link",
        EmptyModel "empty-model",
        MissingCost "missing-cost",
        TypeMismatch "type-mismatch",
        OutOfPlace "out-of-place",
        Cycle "cycle",
        NoDistance "no-distance",
        MissingAttribute "missing-attribute",
        MissingKey "missing-key",
        Arithmetic "arithmetic",
        BadRegion "bad-region",
        BadPath "bad-path",
        OffTheFloor "off-the-floor",
        NeedsPositions "needs-positions",
        CostTooLarge "cost-too-large",
        BadSheet "bad-sheet",
        MissingColumn "missing-column",
        BadCell "bad-cell",
        AmbiguousCell "ambiguous-cell",
        BadDrawing "bad-drawing",
        MissingLayer "missing-layer",
        NotAChain "not-a-chain",
        NotABand "not-a-band",
        BandNotFound "band-not-found",
        BadFormat "bad-format",
        Unsupported "unsupported",
        Infeasible "infeasible",
        OverCapacity "over-capacity",
        NeedsMemory "needs-memory",
        NotOptimal "not-optimal",
        NotFormatted "not-formatted",
    }
    warnings {
        DuplicateLink "duplicate-link",
        Rounded "rounded",
        Unused "unused",
        NoMatch "no-match",
        PiledUp "piled-up",
        EscapedClearance "escaped-clearance",
        GuessedEncoding "guessed-encoding",
        HiddenCells "hidden-cells",
        UnreadColumn "unread-column",
        NoRows "no-rows",
        SymmetricChart "symmetric-chart",
        DoubtfulSheet "doubtful-sheet",
        DoubtfulDrawing "doubtful-drawing",
        Chords "chords",
        StaleLayout "stale-layout",
        BrokenRule "broken-rule",
        Converted "converted",
        Stopped "stopped",
        More "more",
    }
}

#[test]
fn every_code_is_in_the_manual_and_in_a_snapshot() {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cli/snapshots")).unwrap();
    let snapshots: String =
        folder.map(|entry| std::fs::read_to_string(entry.unwrap().path()).unwrap()).collect();
    for code in Code::ALL {
        let (name, severity) = (code.name(), code.severity());
        assert!(include_str!("../../../docs/diagnostics.md").contains(&format!("| `{name}` |")), "{name}");
        assert!(snapshots.contains(&format!("{severity}[{name}]")), "{name}");
    }
}
