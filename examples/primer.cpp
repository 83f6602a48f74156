// Which genomes still bind a primer, within two edits?
#include <slp_subseq.hpp>

#include <iostream>

int main() try {
    const std::pair<const char *, const char *> genomes[] = {
        {"reference", "TTAGGACCCCAAAATCAGCGAAATGCACC"},
        {"variant", "TTAGGACCCTAAAATCAGCGAAATGCACC"},
        {"distant", "TTAGGTTTTTTTTTTTTTTTTTTTGCACC"},
    };
    slp::Compressor compressor;
    for (const auto &[name, bases] : genomes) {
        compressor.write_bytes(bases);
        compressor.end_document(name);
    }
    slp::Grammar grammar;
    compressor.finish(grammar);

    slp::Matcher matcher(grammar);
    matcher.set_pattern_bytes("GACCCCAAAATCAGCGAART", SLP_PATTERN_IUPAC);
    const slp::Matches found = matcher.approximate(grammar.document_rules(), 2);

    for (size_t i = 0; i < found.text_count(); i++) {
        const slp::Document genome = grammar.document(i);
        std::cout << genome.name << ':';
        if (const auto best = found.best(i)) {
            std::cout << ' ' << matcher.alignment(genome.rule, best->start, best->end).cigar
                      << " at " << best->start << "; matches end at";
            for (const slp::Match &match : found[i]) std::cout << ' ' << match.end;
        } else {
            std::cout << " no match";
        }
        std::cout << '\n';
    }
} catch (const slp::Error &error) {
    std::cerr << error.status_name() << ": " << error.what() << '\n';
    return 1;
}
