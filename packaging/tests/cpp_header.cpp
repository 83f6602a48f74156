// Runs every member of slp_subseq.hpp. Usage: cpp_header SCRATCH_FOLDER
#include <slp_subseq.hpp>

#include <array>
#include <cerrno>
#include <cstdlib>
#include <fstream>
#include <iostream>

#if __cplusplus >= 202002L
#include <ranges>
static_assert(std::ranges::input_range<slp::MatchRange>);
static_assert(std::ranges::input_range<slp::Rows>);
#endif

#define CHECK(...) check((__VA_ARGS__), __LINE__, #__VA_ARGS__)
#define FAILS(name, ...) CHECK(error_of([&] { __VA_ARGS__; }).status() == SLP_STATUS_##name)

namespace {

using Numbers = std::vector<uint64_t>;
using Found = std::vector<slp::Match>;

void check(bool holds, int line, const char *what) {
    if (holds) return;
    std::cerr << __FILE__ << ':' << line << ": " << what << '\n';
    std::exit(EXIT_FAILURE);
}

template <class F> slp::Error error_of(F call) {
    try {
        call();
        return {SLP_STATUS_OK, ""};
    } catch (const slp::Error &error) {
        CHECK(*error.what() != '\0');
        return error;
    }
}

template <class Exception, class F> bool throws(F call) {
    try {
        call();
        return false;
    } catch (const Exception &) {
        return true;
    }
}

std::string spell(const slp::Grammar &grammar, slp::Rule rule) {
    return grammar.extract_bytes(rule, 0, grammar.length(rule));
}

Found all(const slp::MatchRange &range) { return {range.begin(), range.end()}; }

void builds_and_reads_rules() {
    slp::Grammar grammar;
    const slp::Rule a = grammar.add_terminal('a'), ab = grammar.add_concat(a, grammar.add_bytes("b"));
    CHECK(spell(grammar, grammar.add_slice(grammar.add_repeat(ab, 3), 1, 5)) == "baba");
    CHECK(spell(grammar, grammar.add_sequence({ab, a, SLP_RULE_EMPTY})) == "aba");
    CHECK(spell(grammar, grammar.add_sequence({SLP_RULE_EMPTY, 0})).empty());
    CHECK(spell(grammar, grammar.add_lz77({{'x', 0}, {0, 3}})) == "xxxx");
    CHECK(spell(grammar, grammar.add_lz78({{0, 'x'}, {1, 'y'}})) == "xxy");
    const std::array<slp::Symbol, 3> wide{0, 256, UINT32_MAX};
    const slp::Rule text = grammar.add_symbols(wide);
    CHECK(grammar.extract(text, 1, 2) == std::vector<slp::Symbol>{256, UINT32_MAX});
    FAILS(INVALID_ARGUMENT, spell(grammar, text));
    FAILS(INVALID_ARGUMENT, grammar.extract(text, 1, SIZE_MAX));
    CHECK(spell(grammar, grammar.add_plain_bytes("plain")) == "plain");
    CHECK(grammar.extract(grammar.add_plain_symbols(wide), 2, 1)[0] == UINT32_MAX);
    FAILS(OVERFLOW, grammar.add_repeat(ab, UINT64_MAX));
}

void keeps_documents_and_metadata(const std::string &folder) {
    slp::Grammar grammar;
    slp::Compressor compressor;
    compressor.write_bytes("ab");
    compressor.write_symbols({'c'});
    compressor.end_document("first");
    compressor.finish(grammar);
    grammar.add_document("empty", SLP_RULE_EMPTY);
    grammar.set_metadata("key", std::string("a\0b", 3));
    FAILS(INVALID_ARGUMENT, grammar.add_document(std::string("a\0b", 3), SLP_RULE_EMPTY));
    grammar.save(folder + "/g.slp");

    const auto loaded = slp::Grammar::from_bytes(slp::Grammar::load(folder + "/g.slp").to_bytes());
    CHECK(loaded.rule_count() == grammar.rule_count() && loaded.document_count() == 2);
    CHECK(loaded.document(0).name == "first" && spell(loaded, loaded.document_rules()[0]) == "abc");
    CHECK(loaded.metadata("key") == std::string("a\0b", 3) && !loaded.metadata("other"));
    CHECK(loaded.metadata_count() == 1 && loaded.metadata_key(0) == "key");
    slp::Compressor more(grammar);
    more.set_threads(2);
    more.write_bytes("abcabc");
    more.finish(grammar);
    CHECK(spell(grammar, grammar.document(2).rule) == "abcabc");
    FAILS(IO, slp::Grammar::load(folder + "/missing.slp"));
    CHECK(error_of([&] { slp::Grammar::load(folder + "/missing.slp"); }).error_number() == ENOENT);
    FAILS(FORMAT, slp::Grammar::from_bytes("not a grammar"));
    FAILS(CANCELLED, slp::Grammar::load(folder + "/g.slp", [](auto, auto) { return false; }));
}

void imports_and_exports(const std::string &folder) {
    slp::Grammar grammar;
    grammar.export_repair(grammar.add_bytes("banana"), folder + "/b.R", folder + "/b.C");
    CHECK(spell(grammar, grammar.import_repair(folder + "/b.R", folder + "/b.C")) == "banana");
    std::ofstream(folder + "/a.Z") << std::string("\x1f\x9d\x90\x61\x00", 5);
    CHECK(spell(grammar, grammar.import_compress(folder + "/a.Z")) == "a");
    std::ofstream(folder + "/z.lz") << 'z' << std::string(9, '\0');
    CHECK(spell(grammar, grammar.import_lz77(folder + "/z.lz", 5)) == "z");
}

void scores_texts() {
    slp::Grammar grammar;
    const slp::Rule text = grammar.add_bytes("baabcbca");
    slp::Matcher matcher(grammar);
    FAILS(INVALID_ARGUMENT, matcher.lcs({text}));
    matcher.set_pattern_bytes("baabcabcabaca");
    matcher.set_engine(SLP_ENGINE_SEAWEED);
    matcher.set_threads(2);
    CHECK(matcher.lcs({text, SLP_RULE_EMPTY}) == Numbers{8, 0});
    CHECK(matcher.prefixes({text}) == Numbers{6} && matcher.prefixes({}).empty());
    const slp::Semilocal scores = matcher.semilocal(text);
    CHECK(scores.string_substring(4, 11) == 5);
    CHECK(scores.prefix_suffix(2, 11) == 1 && scores.suffix_prefix(5, 2) == 2);
    matcher.set_memory_limit(1);
    FAILS(LIMIT, matcher.semilocal(text));
}

void finds_and_aligns() {
    slp::Grammar grammar;
    const slp::Rule text = grammar.add_bytes("GACAGACT");
    const slp::Rule repeats = grammar.add_repeat(grammar.add_bytes("AC"), 600);
    slp::Matcher matcher(grammar);
    matcher.set_pattern_bytes("gact", SLP_PATTERN_IGNORE_CASE);
    const slp::Matches found = matcher.approximate({text, SLP_RULE_EMPTY}, 1);
    CHECK(all(found[0]) == Found{{0, 3, 1}, {0, 4, 1}, {4, 7, 1}, {4, 8, 0}} && found[1].empty());
    CHECK(found.text_count() == 2 && found.best(0) == slp::Match{4, 8, 0} && !found.best(1));
    FAILS(INVALID_ARGUMENT, found[2]);
    CHECK(found.best_rank(0) == 3);
    slp::Match first{};
    CHECK(found[0].read(1, &first, 1, [](auto, auto) { return true; }) == 1 && first.end == 4);
    matcher.set_strategies("contexts");
    CHECK(all(matcher.approximate({text}, 1)[0]) == all(found[0]));
    CHECK(matcher.explain().names.rfind("contexts", 0) == 0 && matcher.explain().peak_bytes > 0);
    matcher.set_strategies("");
    CHECK(matcher.alignment(text, 0, 4).cigar == "3=1X");
    FAILS(INVALID_ARGUMENT, matcher.alignment(text, 0, 9));

    slp::Matcher copy = matcher;
    copy.set_costs(3, 1, 2);
    CHECK(copy.alignment(text, 0, 4).edits == 2 && matcher.alignment(text, 0, 4).edits == 1);
    copy = matcher;
    copy.set_substitutions_only();
    CHECK(all(copy.approximate({text}, 1)[0]) == Found{{0, 4, 1}, {4, 8, 0}});
    CHECK(all(matcher.approximate_best_of_runs({text}, 1)[0]) == Found{{0, 3, 1}, {4, 8, 0}});
    copy.set_pattern_bytes(std::string(1200, 'A'));
    CHECK(copy.alignment(repeats, 0, 1200).cigar.size() == 2400);

    matcher.set_pattern({'C', 'C'});
    CHECK(matcher.positions(text, 0, 8) == Numbers{2, 6});
    CHECK(all(matcher.fixed_windows({text}, 6)[0]) == Found{{1, 7, 0}, {2, 8, 0}});
    CHECK(matcher.counts({text}, SLP_KIND_FIXED_WINDOWS, 6) == std::vector<uint64_t>{2});
    matcher.set_pattern_classes(
        {slp::Class::any_of({'A', 'T'}), slp::Class::any(), slp::Class::none_of({'A'})});
    CHECK(all(matcher.minimal_windows({text}, 3)[0]) == Found{{5, 8, 0}});
}

void finds_sites() {
    slp::Grammar grammar;
    const slp::Rule text = grammar.add_bytes("GATTACGxxGANNACA");
    slp::Matcher matcher(grammar);
    matcher.set_pattern_bytes("GATTACA", SLP_PATTERN_AMBIGUOUS_TEXT);
    CHECK(all(matcher.approximate_sites({text}, 1)[0]) == Found{{0, 6, 1}, {9, 16, 0}});
    matcher.set_prefer_substitutions(true);
    matcher.set_max_n(1);
    CHECK(all(matcher.approximate_sites({text}, 1)[0]) == Found{{0, 7, 1}});
}

// Some columns of every row, as text.
std::string show(slp::Rows rows, std::initializer_list<const char *> names) {
    const std::vector<slp::Column> columns = rows.columns();
    std::string text;
    for (const slp::Row &row : rows) {
        for (const char *name : names) {
            const auto is_it = [&](const slp::Column &column) { return column.name == name; };
            if (std::find_if(columns.begin(), columns.end(), is_it)->kind == SLP_COLUMN_STRINGS)
                text += row.string(name);
            else
                text += std::to_string(row.integer(name));
            text += ' ';
        }
        text.back() = ';';
    }
    return text;
}

void opens_collections(const std::string &folder) {
    const std::string fasta = folder + "/g.fa", saved = folder + "/g.slp";
    std::ofstream(fasta) << ">one first\nTTGATTAC\nAGG\n>two\nCCTGTGATCAA\n";
    std::ofstream(folder + "/p.fa") << ">wild\ngattaca\n";
    slp::Collection::open({fasta}).save(saved);
    const auto genomes = slp::Collection::from_bytes(slp::Collection::open({saved}).to_bytes());
    CHECK(slp::Collection::append(saved, {fasta}).document_count() == 4);
    CHECK(genomes.reading() == "fasta" && genomes.document_count() == 2 && genomes.rule_count() > 4);
    CHECK(genomes.document(1).name == "two" && genomes.document(1).length == 11);
    CHECK(genomes.find_document("two") == size_t{1} && !genomes.find_document("three"));
    CHECK(genomes.extract(0, 2, 9) == "GATTACA" && genomes.notes().empty());
    CHECK(show(genomes.list(), {"document", "description"}) == "one first;two ;");
    CHECK(show(slp::Collection::list_inputs({fasta}, {{"shard-size", 9}}), {"start"}) == "0;24;");

    slp::Patterns primers;
    primers.add_file(folder + "/p.fa");
    primers.add("short", "CCTG");
    CHECK(show(genomes.search("find", primers, {{"max-edits", 0}, {"both-strands", true}}),
               {"document", "pattern", "strand", "start"}) == "one wild + 2;one short - 7;two short + 0;");
    FAILS(INVALID_ARGUMENT, genomes.search("find", primers, {{"within", 3}}));
    FAILS(INVALID_ARGUMENT, slp::Options{"sideways"});
}

void serves_subsets_and_merges_totals() {
    slp::Builder builder(slp::Options{{"as", "words"}});
    builder.add_text("ann", "login card");
    builder.add_text("bob", "login cash");
    const slp::Collection sessions = builder.finish();
    sessions.prepare(2);
    slp::Patterns patterns;
    patterns.add_steps("pays", {{"login"}, {"card", "cash"}});
    CHECK(show(patterns.list({{"as", "words"}}), {"name"}) == "pays;");

    slp::Options options{{"summary"}};
    std::string totals;
    for (const uint64_t index : {0, 1}) {
        options.unset("document-index");
        options.set_numbers("document-index", {index});
        totals += sessions.search("windows", patterns, options).totals();
    }
    CHECK(show(slp::Rows::from_totals(totals, {{"summary"}}), {"documents"}) == "2;");
    CHECK(slp::Options::list().begin()->string("name") == "max-edits");

    slp::Grammar grammar = sessions.grammar();
    const slp::Rule ann = grammar.document(0).rule;
    const slp::Definition twice = grammar.rule(grammar.add_concat(ann, ann));
    CHECK(twice.kind == SLP_RULE_KIND_PAIR && twice.left == ann && twice.right == ann);
}

void builds_collections() {
    slp::Builder builder(slp::Options{{"as", "words"}});
    builder.add_text("ann", "open read close");
    builder.add_tokens("bob", {"log in", "open", "close"});
    builder.add_integers("eve", {404, 200});
    const slp::Collection sessions = builder.finish();
    slp::Patterns episodes{"404 200", "shut"};
    episodes.add_tokens("visit", {"log in", "close"});
    slp::Rows rows = sessions.search("windows", episodes, {"positions", "explain"});
    auto at = rows.begin();
    CHECK(at->string("document") == "eve" && (++at)->list("positions") == Numbers{0, 2});
    FAILS(INVALID_ARGUMENT, at->real("start"));
    CHECK(++at == rows.end() && rows.notes().size() == 1);
    CHECK(show(rows.explain(), {"pattern"}) == "404 200;shut;visit;");
    CHECK(sessions.search("lcs", {"open"}, {"similarity"}).begin()->real("similarity") == 0.5);

    const slp::Grammar grammar = slp::Grammar::from_bytes(sessions.to_bytes());
    slp::Matcher matcher(grammar);
    matcher.set_pattern_as_written(sessions, "OPEN close", SLP_PATTERN_IGNORE_CASE);
    CHECK(matcher.positions(grammar.document(0).rule, 0, 3) == Numbers{0, 2});

    // The options are gone by the time the rows call back.
    const auto watched = [&] {
        slp::Options options;
        options.set_progress([](auto, auto) -> bool { throw std::domain_error("mine"); });
        return sessions.search("find", episodes, options);
    };
    CHECK(throws<std::domain_error>([&] { watched().begin(); }));
}

// The grammar, the matcher and the Matches are all gone by the time the range is read.
slp::MatchRange many_matches() {
    slp::Grammar grammar;
    const slp::Rule text = grammar.add_repeat(grammar.add_bytes("ab"), uint64_t{1} << 60);
    slp::Matcher matcher(grammar);
    matcher.set_pattern_bytes("ab");
    return matcher.minimal_windows({text})[0];
}

void reads_lazily() {
    const slp::MatchRange found = many_matches();
    const uint64_t count = uint64_t{1} << 60;
    CHECK(found.size() == count && found[count - 1].end == 2 * count);
    CHECK(throws<std::out_of_range>([&] { found[count]; }));
    uint64_t next = count - 10000;
    for (const slp::Match &match : many_matches().slice(next)) CHECK(match.start == 2 * next++);
    CHECK(next == count);
    CHECK(all(found.slice(5, 10).slice(9, 7)) == Found{{28, 30, 0}});
    CHECK(found.slice(UINT64_MAX).empty());
    auto at = found.begin();
    for (uint64_t i = 0; i < 100; i++) CHECK((at++)->start == 2 * i);
}

void searches_for_sets() {
    slp::Grammar grammar;
    const slp::Rule wild = grammar.add_bytes("TTGATTACAGG"), mutant = grammar.add_bytes("GATCACA");
    slp::Matcher matcher(grammar);
    matcher.set_pattern_bytes("CCCCC");
    slp::PatternSet set{"GATTACA"};
    set.add_from(matcher);
    set.add({'A', 'G', 'G'});
    set.add_classes({slp::Class::any(), slp::Class::any()});
    const slp::SetMatches found = matcher.search_set(set, {wild, mutant}, SLP_KIND_SITES, 1);
    CHECK(set.size() == 4 && found.count(0) == 2 && found.matching_texts(1) == 0);
    CHECK((found.least_edits(2) == Numbers{0, SLP_NO_MATCH}));
    CHECK(found.count(3) == 16 && found.matches(0).best(1)->edits == 1);
    slp::Rows variants = found.variants();
    CHECK(variants.begin()->string("cigar") == "3=1X3=");
    FAILS(INVALID_ARGUMENT, found.count(4));
}

void searches_with_gaps() {
    slp::Grammar grammar;
    const slp::Rule text = grammar.add_bytes("a!b a..b");
    slp::Matcher matcher(grammar), errors(grammar);
    matcher.set_pattern_bytes("ab");
    matcher.exclude({'!'});
    CHECK(matcher.minimal_windows({text})[0][0].start == 4);
    errors.set_pattern_bytes(".");
    matcher.exclude_from(errors);
    CHECK(matcher.minimal_windows({text})[0].size() == 1);
    matcher.set_pattern_bytes("ab");
    matcher.set_gaps({{1, 6}}, SLP_ANCHOR_END);
    CHECK((matcher.gapped({text})[0][0] == slp::Match{4, 8, 0}));
    matcher.set_pattern_prosite("A-x(1,2)-B", SLP_PATTERN_IGNORE_CASE);
    CHECK((matcher.counts({text}, SLP_KIND_GAPPED, 0) == Numbers{2}));

    slp::Builder builder(slp::Options{{"as", "fasta"}});
    builder.add_text("genome", "TTGATTACAGGGGGGCCTTGAGTT");
    slp::Patterns primers;
    primers.add("one_LEFT", "GATTACA");
    primers.add("one_RIGHT", "CTCAAGG");
    CHECK(builder.finish().search("amplicons", primers).begin()->integer("end") == 22);
}

void reports_progress() {
    slp::Grammar grammar;
    const slp::Rule text = grammar.add_bytes("abc");
    slp::Matcher matcher(grammar);
    matcher.set_pattern_bytes("ac");
    matcher.set_progress([](auto, auto) { return false; });
    const slp::Matcher copy = matcher;
    matcher.set_progress([](auto, auto) -> bool { throw std::domain_error("mine"); });
    FAILS(CANCELLED, copy.lcs({text}));
    CHECK(throws<std::domain_error>([&] { matcher.minimal_windows({text}); }));
    matcher.set_progress(nullptr);
    CHECK(matcher.lcs({text}) == Numbers{2});

    grammar.set_progress([](auto, auto) { return false; });
    slp::Grammar moved = std::move(grammar);
    FAILS(CANCELLED, moved.add_lz77({{'x', 0}, {0, 3}}));
    slp::Compressor compressor;
    compressor.write_bytes("abc");
    compressor.set_progress([](auto, auto) -> bool { throw std::domain_error("mine"); });
    CHECK(throws<std::domain_error>([&] { compressor.finish(moved); }));
}

} // namespace

int main(int argc, char **argv) {
    CHECK(argc == 2 && slp::version() == SLP_VERSION && !slp::kernel_set().empty());
    CHECK(std::string(slp::Error(SLP_STATUS_IO, "").status_name()) == "SLP_STATUS_IO");
    builds_and_reads_rules();
    keeps_documents_and_metadata(argv[1]);
    imports_and_exports(argv[1]);
    scores_texts();
    finds_and_aligns();
    finds_sites();
    opens_collections(argv[1]);
    builds_collections();
    serves_subsets_and_merges_totals();
    reads_lazily();
    searches_for_sets();
    searches_with_gaps();
    reports_progress();
    std::cout << "ok " << __FILE__ << '\n';
}
