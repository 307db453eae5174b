use super::alphabet::{Codes, Letters, OPPOSITE_LETTERS, SequenceAlphabet};
use super::list::{self, ListedMotif};
use super::{Motif, MotifError, Notation, parse};

const IUPAC: [(char, &str); 16] = [
    ('A', "A"),
    ('C', "C"),
    ('G', "G"),
    ('T', "T"),
    ('U', "T"),
    ('R', "AG"),
    ('Y', "CT"),
    ('S', "CG"),
    ('W', "AT"),
    ('K', "GT"),
    ('M', "AC"),
    ('B', "CGT"),
    ('D', "AGT"),
    ('H', "ACT"),
    ('V', "ACG"),
    ('N', "ACGT"),
];

fn dna(pattern: &str) -> Result<Motif, MotifError> {
    parse(
        pattern,
        Notation::Regex,
        &Letters::new(SequenceAlphabet::Dna, Codes::Included),
    )
}

fn protein(pattern: &str, notation: Notation) -> Result<Motif, MotifError> {
    parse(
        pattern,
        notation,
        &Letters::new(SequenceAlphabet::Protein, Codes::Included),
    )
}

/// The capitals that a pattern of one position matches.
fn matched(pattern: &str, alphabet: SequenceAlphabet, codes: Codes) -> String {
    let motif = parse(pattern, Notation::Regex, &Letters::new(alphabet, codes)).unwrap();
    let class = motif.spellings(1).unwrap()[0].classes[0];
    alphabet
        .bytes(class)
        .filter(|byte| !byte.is_ascii_lowercase())
        .map(char::from)
        .collect()
}

#[test]
fn every_pair_of_codes_matches_as_its_bases_say() {
    for ((pattern, allowed), (text, bases)) in
        IUPAC.iter().flat_map(|a| IUPAC.iter().map(move |b| (a, b)))
    {
        for (codes, expected) in [
            (
                Codes::Included,
                bases.chars().all(|base| allowed.contains(base)),
            ),
            (
                Codes::Shared,
                bases.chars().any(|base| allowed.contains(base)),
            ),
            (Codes::Literal, bases == allowed),
        ] {
            for pattern in [*pattern, pattern.to_ascii_lowercase()] {
                let found =
                    matched(&pattern.to_string(), SequenceAlphabet::Dna, codes).contains(*text);
                assert_eq!(found, expected, "{pattern} on {text}, {codes:?}");
            }
        }
    }
}

#[test]
fn opposite_letters_keep_their_case() {
    let opposite =
        b"ACGTURYSWKMBDHVNXacgturyn-*".map(|letter| OPPOSITE_LETTERS[usize::from(letter)]);
    assert_eq!(&opposite, b"TGCAAYRSWMKVHDBNXtgcaayrn-*");
}

#[test]
fn sets_and_amino_acid_codes_match_what_they_include() {
    use SequenceAlphabet::{Dna, Protein};
    for (pattern, alphabet, codes, expected) in [
        ("[AC]", Dna, Codes::Included, "AC"),
        ("[^A]", Dna, Codes::Included, "BCGKSTUY"),
        ("[^R]", Dna, Codes::Included, "CTUY"),
        ("[^NRYSWKMBDHV]", Dna, Codes::Literal, "ACGTU"),
        (".", Dna, Codes::Literal, "*-.ABCDGHKMNRSTUVWXY"),
        ("B", Protein, Codes::Included, "BDN"),
        ("E", Protein, Codes::Shared, "EXZ"),
        ("X", Protein, Codes::Literal, "X"),
        ("X", Protein, Codes::Included, "ABCDEFGHIJKLMNOPQRSTUVWXYZ"),
        (r"\*", Protein, Codes::Included, "*"),
    ] {
        assert_eq!(matched(pattern, alphabet, codes), expected, "{pattern}");
    }
}

#[test]
fn prosite_motifs_mean_what_their_regexes_do() {
    for (motif, regex) in [
        ("N-{P}-[ST]-{P}.", "N[^P][ST][^P]"),
        ("<A-x-[ST](2)-x(0,1)-V", "^AX[ST]{2}X{0,1}V"),
        ("C - x(2, 4) - C>", "CX{2,4}C$"),
        ("RGD", "RGD"),
        ("F-L-[G>]", "FL(?:$|G)"),
    ] {
        assert_eq!(
            protein(motif, Notation::Prosite),
            protein(regex, Notation::Regex),
            "{motif}"
        );
    }
}

#[test]
fn errors_name_the_cause_and_mark_the_place() {
    assert_eq!(
        dna("ACXT").unwrap_err().to_string(),
        "'X' is not an IUPAC nucleotide code\n    ACXT\n      ^"
    );
    for (pattern, cause) in [
        ("AC[GE]", "'E' is not"),
        ("AC-G", "'-' is not"),
        ("Aé", "'é' is not"),
        ("A+?", "lazy"),
        (r"A\w", r"\w has no meaning"),
        ("(A", "unclosed"),
        ("", "no letters"),
        ("^$", "no letters"),
        ("G^AATTC", "if this marks a cut"),
        ("GA$T+", "between letters"),
        ("A[^N]", "excludes every letter"),
        ("(?-i)A", "no meaning"),
        ("(A{9999}){9999}", "expand"),
    ] {
        assert!(dna(pattern).unwrap_err().cause.contains(cause), "{pattern}");
    }
    for (motif, cause) in [
        ("A-", "a letter"),
        ("A-[ST", "']'"),
        ("A-{}", "a letter"),
        ("x(3,2)", "backwards"),
        ("x(3", "')'"),
        ("x()", "number"),
        ("A>B", "the end"),
        ("A-7", "'7' is not"),
        ("x(99999999999)", "expand"),
    ] {
        assert!(
            protein(motif, Notation::Prosite)
                .unwrap_err()
                .cause
                .contains(cause),
            "{motif}"
        );
    }
}

#[test]
fn no_text_makes_a_parser_panic() {
    let mut rng = fastrand::Rng::with_seed(1);
    let characters = Vec::from_iter("ACx-[]{}()<>,.019 é^$|*+?\\".chars());
    for _ in 0..20_000 {
        let text = String::from_iter(
            (0..rng.usize(..9)).map(|_| characters[rng.usize(..characters.len())]),
        );
        for notation in [Notation::Prosite, Notation::Regex] {
            match protein(&text, notation) {
                Ok(motif) => assert_ne!(motif.length().1, Some(0)),
                Err(error) => assert!(error.to_string().ends_with('^')),
            }
        }
    }
}

#[test]
fn pattern_files_are_told_apart_by_content() {
    let entry = |name: Option<&str>, pattern: &str, line| ListedMotif {
        name: name.map(String::from),
        pattern: pattern.into(),
        line,
    };
    assert_eq!(
        list::parse("ACG \r\n\n# note\rTT"),
        [entry(None, "ACG", 1), entry(None, "TT", 4)]
    );
    assert_eq!(
        list::parse("\n>a first\r\nAC GT\r\nT\r\n>b\n"),
        [entry(Some("a"), "ACGTT", 2), entry(Some("b"), "", 5)]
    );
    let entries = "ID   ONE; PATTERN.\nPA   A-x-\nPA   C.\n//\nID   TWO; MATRIX.\nMA   /M\n//\n";
    assert_eq!(list::parse(entries), [entry(Some("ONE"), "A-x-C.", 1)]);
}
