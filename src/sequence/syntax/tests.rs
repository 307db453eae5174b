use super::alphabet::{Codes, Letters, OPPOSITE_LETTERS, SequenceAlphabet};
use super::text::MotifError;
use super::{ListKind, Motif, Notation, list, parse};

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
        (r"A\w", r"\w has no meaning"),
        ("(A", "unclosed"),
        ("", "no letters"),
        ("^$", "no letters"),
        ("G(^A)+T^(AT)", "if this marks a cut"),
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
    let characters = Vec::from_iter("ACx-[]{}()<>,.019 é^$|*+?\\/I5'".chars());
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
fn primers_are_read_as_people_write_them() {
    for (written, plain) in [
        ("GTG YCA GC", "GTGYCAGC"),
        ("5'-GTGYCAGC-3'", "GTGYCAGC"),
        ("5′ GTG\u{a0}YCA GC 3’", "GTGYCAGC"),
        ("/5Phos/GTGYCAGC/3BHQ_1/", "GTGYCAGC"),
        ("GTGICAGi", "GTGNCAGN"),
        ("GTG(C/T)CA[A/C/G]C", "GTGYCAVC"),
        ("G^AATTC", "GAATTC"),
        ("CATG^", "CATG"),
        ("^GAT C", "^GATC"),
        ("/5Phos/A*C*A*C*TC", "ACACTC"),
        ("/5Phos/mA*mCACrTrC", "ACACTC"),
        ("A*C*A CT*C*/3InvdT/", "ACACTC"),
        ("5'-AC+A+CT*C-3'", "ACACTC"),
        ("GGTCTC(1/5)", "GGTCTC"),
        ("(10/15)ACNNNNGTAYC(12/7)", "ACNNNNGTAYC"),
        ("CCGC (-3/-1)", "CCGC"),
    ] {
        assert_eq!(dna(written), dna(plain), "{written}");
    }
    assert!(dna("3'-GTGYCAGC-5'").is_err());
}

/// Each motif as `LINE NAME=PATTERN`, or the error.
fn listed(text: &str, kind: ListKind, alphabet: SequenceAlphabet) -> String {
    let (letters, mut all) = (Letters::new(alphabet, Codes::Included), Vec::new());
    let parsed = list::parse(text, kind, Notation::Regex, &letters, &mut |motif| {
        all.push(format!("{} {}={}", motif.line, motif.name, motif.pattern))
    });
    parsed.map_or_else(
        |error| format!("{}: {}", error.line, error.cause),
        |()| all.join(", "),
    )
}

#[test]
fn pattern_files_are_told_apart_by_content() {
    for (text, expected) in [
        ("ACG \r\n\n# note\rTT", "1 =ACG, 4 =TT"),
        ("; a, b\nA{2,4}C\n\tGG\t\n", "2 =A{2,4}C, 3 =GG"),
        ("\n>a first\r\nAC GT\r\nT\r\n>b\n", "2 a=ACGTT, 5 b="),
        (">a\nAC*\n", "1 a=AC*"),
        (
            "ID   ONE; PATTERN.\nPA   A-x-\nPA   C.\n//\nID   TWO; MATRIX.\nMA   /M\n//\n",
            "1 ONE=A-x-C.",
        ),
    ] {
        assert_eq!(
            listed(text, ListKind::Motifs, SequenceAlphabet::Dna),
            expected
        );
    }
}

#[test]
fn primer_tables_are_read_with_their_names() {
    for (text, expected) in [
        ("515F\tGTGYCAGC\n", "1 515F=GTGYCAGC"),
        (
            "515F\tGTGYCAGC\t\r\n\t\t\r\nGGAC\r\n",
            "1 515F=GTGYCAGC, 3 =GGAC",
        ),
        ("Name,Sequence\n515F,GTGYCAGC\n", "2 515F=GTGYCAGC"),
        (
            "sep=;\nMy order;\nOligo;Sequence (5'-3')\n515F;GTG YCA GC\n",
            "4 515F=GTG YCA GC",
        ),
        (
            "\"name\",\"seq\"\n\"16S, V4\",\"GTGYCAGC\"\n",
            "2 16S, V4=GTGYCAGC",
        ),
        ("\"515F\" \"GTG YCA GC\"\n", "1 515F=GTG YCA GC"),
        ("\"GTG YCA GC\"\n", "1 =GTG YCA GC"),
        ("Sequence\nGTGYCAGC\n", "2 =GTGYCAGC"),
        ("name,sgRNA\ng1,GTGYCAGC\n", "2 g1=GTGYCAGC"),
        ("sgRNA,sequence\ng1,GTGYCAGC\n", "2 g1=GTGYCAGC"),
        ("Gene\tcrRNA\nTP53\tGUGCCAGC\n", "2 TP53=GUGCCAGC"),
        ("Guide ID,sgRNA target\ng1,GTGYCAGC\n", "2 g1=GTGYCAGC"),
        ("gRNA\nGTGYCAGC\n", "2 =GTGYCAGC"),
        ("id,tag\nt1,GTGYCAGC\n", "2 t1=GTGYCAGC"),
        ("name DNA\nt1 GTGYCAGC\n", "2 t1=GTGYCAGC"),
        ("name,sgRNA\n", ""),
        ("sgRNA,GTGYCAGC\n", "1 sgRNA=GTGYCAGC"),
        ("sequence,GATC\n", "1 sequence=GATC"),
        ("BsaI\tGGTCTC(1/5)\n", "1 BsaI=GGTCTC(1/5)"),
        ("g1\t30\t38\tGTGYCAGCAGCC\t0\t+\n", "1 g1=GTGYCAGCAGCC"),
        (
            "chr\tstart\tend\tname\n1\t30\t38\tg1\t0\t+\tTGG\tGTGYCAGC\n",
            "2 g1=GTGYCAGC",
        ),
        ("BsaI GGTCTC(1/5)\n", "1 BsaI=GGTCTC(1/5)"),
        (
            "MN908947.3\t30\t38\ts_1_LEFT\t1\t+\tGTGYCAGC\n",
            "1 s_1_LEFT=GTGYCAGC",
        ),
        (
            "Well,Sequence,Scale,Purification,Sequence Name\nA1,GTGYCAGC,25nm,STD,515F\n",
            "2 515F=GTGYCAGC",
        ),
        ("GTGYCAGC\t515F\n", "1 515F=GTGYCAGC"),
        (
            "HindIII\tAAGCTT\nBamHI\tG^GATCC\n",
            "1 HindIII=AAGCTT, 2 BamHI=G^GATCC",
        ),
        (
            "TATA\tTATA[AT]A\nGATA\tW{2}\n",
            "1 TATA=TATA[AT]A, 2 GATA=W{2}",
        ),
        ("Site,Enzyme\nGATC,MboI\n", "2 MboI=GATC"),
        ("515F,GTGYCAGC,forward; V4\n", "1 515F=GTGYCAGC"),
        (
            "V4 GTGYCAGCMGCC GGACTACNVGGG 250\n",
            "1 V4_1=GTGYCAGCMGCC, 1 V4_2=GGACTACNVGGG",
        ),
        ("GATC\tGATC\n", "1 GATC=GATC"),
        (
            "primer 1\tGTGYCXGC\nfwd\tGTGYCAGC\n",
            "1 primer 1=GTGYCXGC, 2 fwd=GTGYCAGC",
        ),
        ("site\tA{2,4}C\n", "1 site=A{2,4}C"),
        (
            "name,fwd,rev\nV4,GTGYCAGC,GGACTACN\n",
            "2 V4_fwd=GTGYCAGC, 2 V4_rev=GGACTACN",
        ),
        ("name   sequence\n515F   GTG YCA GC\n", "2 515F=GTG YCA GC"),
        (
            "GTG YCA GC\n5'-GTG YCA-3'\nggatcc ATGGCTAGC\n",
            "1 =GTG YCA GC, 2 =5'-GTG YCA-3', 3 =ggatcc ATGGCTAGC",
        ),
        (
            "CytB GTGYCAGC\nA ACGTACGT\nHINDIII AAGCTT\n",
            "1 CytB=GTGYCAGC, 2 A=ACGTACGT, 3 HINDIII=AAGCTT",
        ),
        ("GXG YCA GC\n", "1 =GXG YCA GC"),
        (
            "a,GTGYCAGC\nb,\n",
            "2: the row has no sequence where the others have theirs",
        ),
    ] {
        assert_eq!(
            listed(text, ListKind::Motifs, SequenceAlphabet::Dna),
            expected,
            "{text}"
        );
    }
}

#[test]
fn peptides_are_not_taken_for_titles() {
    for (text, expected) in [
        ("SEQUENCE\nMKV\n", "1 =SEQUENCE, 2 =MKV"),
        ("peptide\tPEPTIDE\n", "1 peptide=PEPTIDE"),
        ("Gene,Sequence\nACT,MKV\n", "2 ACT=MKV"),
        (">q\nMKV*\n>r\nM.*V\n", r"1 q=MKV\*, 3 r=M.*V"),
    ] {
        assert_eq!(
            listed(text, ListKind::Motifs, SequenceAlphabet::Protein),
            expected
        );
    }
}

#[test]
fn pairs_of_primers_are_found_in_their_columns() {
    for (text, expected) in [
        ("V4\tGTGYCAGC\tGGACTACN\n", "1 V4=GTGYCAGC, 1 V4=GGACTACN"),
        (
            "# mine\nV4 GTGYCAGC GGACTACN\n",
            "2 V4=GTGYCAGC, 2 V4=GGACTACN",
        ),
        ("name forward reverse\nAT ACG TTG\n", "2 AT=ACG, 2 AT=TTG"),
        ("Assay,F,R\nGATA,ACGT,TTGA\n", "2 GATA=ACGT, 2 GATA=TTGA"),
        (
            "Reverse;Probe;Forward;Name\nGGACTACN;TTTTTTTT;GTGYCAGC;V4\n",
            "2 V4=GTGYCAGC, 2 V4=GGACTACN",
        ),
        ("ACGT TTGA\n", "1 ACGT/TTGA=ACGT, 1 ACGT/TTGA=TTGA"),
        (
            "V4,GTGYCAGC,GGACTACN\nV3,CCTACGGG\n",
            "2: expected a name, a forward primer and a reverse primer",
        ),
        (
            "V4 GTG YCA GGA CTA\n",
            "1: expected a name, a forward primer and a reverse primer",
        ),
    ] {
        assert_eq!(
            listed(text, ListKind::PrimerPairs, SequenceAlphabet::Dna),
            expected,
            "{text}"
        );
    }
}
