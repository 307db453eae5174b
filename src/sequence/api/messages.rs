//! Rewords the messages that the library shares with the command.

/// `message`, with each advice to give a flag put in terms of the builder.
pub fn without_flags(message: &str) -> String {
    message
        .replace("use --protein", "use protein motifs")
        .replace("with --no-iupac", "with literal codes")
}
