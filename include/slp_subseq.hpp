// slp_subseq for C++17: owning handles, exceptions, and lazy ranges over matches and rows.
// SPDX-License-Identifier: MIT OR Apache-2.0
//
// Each member calls the C function of the same name, and slp_subseq.h documents it. As there, const
// members may run on many threads at once, and objects may be destroyed in any order.

#ifndef SLP_SUBSEQ_HPP
#define SLP_SUBSEQ_HPP

#include "slp_subseq.h"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <functional>
#include <initializer_list>
#include <iterator>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

inline bool operator==(const slp_match &a, const slp_match &b) noexcept {
    return a.start == b.start && a.end == b.end && a.edits == b.edits;
}
inline bool operator!=(const slp_match &a, const slp_match &b) noexcept { return !(a == b); }

namespace slp {

using Symbol = slp_symbol;
using Rule = slp_rule;
using Match = slp_match;
using Gap = slp_gap;

/// Watches a long call. Return false to cancel it. An exception also cancels, and comes out of it.
using Progress = std::function<bool(uint64_t done, uint64_t total)>;

inline std::string_view version() noexcept { return slp_version(); }
inline std::string_view kernel_set() noexcept { return slp_kernel_set(); }

/// A failed call. The objects involved are as they were before it.
class Error : public std::runtime_error {
public:
    Error(slp_status status, const std::string &message, int error_number = 0)
        : std::runtime_error(message), status_(status), error_number_(error_number) {}
    slp_status status() const noexcept { return status_; }
    const char *status_name() const noexcept { return slp_status_name(status_); }
    /// What slp_last_errno gave, such as ENOENT, or 0.
    int error_number() const noexcept { return error_number_; }

private:
    slp_status status_;
    int error_number_;
};

/// An array argument: a contiguous container, a braced list, or View<T>(pointer, count). It does
/// not own the items, so use it only as a parameter.
template <class T> class View {
public:
    View(const T *items, size_t count) noexcept : data_(items), size_(count) {}
    View(std::initializer_list<T> items) noexcept : View(items.begin(), items.size()) {}
    template <class C, class Pointer = decltype(std::data(std::declval<const C &>())),
              class = std::enable_if_t<std::is_convertible_v<Pointer, const T *>>>
    View(const C &items) noexcept : View(std::data(items), std::size(items)) {}
    const T *data() const noexcept { return data_; }
    size_t size() const noexcept { return size_; }

private:
    const T *data_;
    size_t size_;
};

namespace detail {

// What a callback threw, held until the C call returns: nothing may unwind through the library.
inline thread_local std::exception_ptr thrown;

inline void check(slp_status status) {
    if (thrown) std::rethrow_exception(std::exchange(thrown, nullptr));
    if (status != SLP_STATUS_OK) throw Error(status, slp_last_error(), slp_last_errno());
}

inline int32_t report(void *progress, uint64_t done, uint64_t total) noexcept {
    try {
        return (*static_cast<Progress *>(progress))(done, total) ? 0 : 1;
    } catch (...) {
        thrown = std::current_exception();
        return 1;
    }
}

// Calls a function whose last argument is its output.
template <class T, class F, class... A> T ask(F function, A... arguments) {
    T out{};
    check(function(arguments..., &out));
    return out;
}

template <class T> using Owner = std::unique_ptr<T, void (*)(T *)>;

template <class T, class F, class... A> Owner<T> create(void (*free)(T *), F make, A... arguments) {
    T *out = nullptr;
    const slp_status status = make(arguments..., &out);
    Owner<T> owner(out, free);
    check(status);
    return owner;
}

inline const char *c_string(const std::string &text) {
    const size_t nul = text.find('\0');
    if (nul == std::string::npos) return text.c_str();
    throw Error(SLP_STATUS_INVALID_ARGUMENT, "a string has a NUL at byte " + std::to_string(nul));
}

inline const uint8_t *bytes(std::string_view text) noexcept {
    return reinterpret_cast<const uint8_t *>(text.data());
}

inline std::string_view chars(const uint8_t *data, size_t len) noexcept {
    return {reinterpret_cast<const char *>(data), len};
}

template <class F, class... A> std::string buffer_from(F make, A... arguments) {
    const auto buffer = create(slp_buffer_free, make, arguments...);
    const uint8_t *data = nullptr;
    const auto len = ask<size_t>(slp_buffer_data, buffer.get(), &data);
    return std::string(chars(data, len));
}

inline std::vector<const char *> c_strings(View<std::string> texts) {
    std::vector<const char *> pointers(texts.size());
    std::transform(texts.data(), texts.data() + texts.size(), pointers.begin(), c_string);
    return pointers;
}

template <class F, class T> std::vector<std::string> notes(F note, const T *handle) {
    std::vector<std::string> all;
    while (const char *next = ask<const char *>(note, handle, all.size())) all.emplace_back(next);
    return all;
}

// A handle that can have a progress callback.
template <class T, auto SetProgress> class Watched {
public:
    /// The C handle, which this object still owns. It is null after a move.
    T *get() noexcept { return handle_.get(); }
    const T *get() const noexcept { return handle_.get(); }

    /// An empty function removes the callback.
    void set_progress(Progress progress) {
        auto kept = progress ? std::make_shared<Progress>(std::move(progress)) : nullptr;
        check(SetProgress(get(), kept ? report : nullptr, kept.get()));
        progress_ = std::move(kept);
    }

protected:
    explicit Watched(Owner<T> handle, std::shared_ptr<Progress> progress = nullptr) noexcept
        : progress_(std::move(progress)), handle_(std::move(handle)) {}
    const std::shared_ptr<Progress> &progress() const noexcept { return progress_; }

private:
    std::shared_ptr<Progress> progress_;
    Owner<T> handle_;
};

} // namespace detail

/// A named rule. The name is valid until its grammar is destroyed.
struct Document {
    std::string_view name;
    Rule rule;
};

/// How a rule is defined. `kind` is an SLP_RULE_KIND_ constant, and only a pair has children.
struct Definition {
    uint32_t kind;
    Rule left, right;
};

/// A growing set of rules. It can be moved, but not copied.
class Grammar : public detail::Watched<slp_grammar, slp_grammar_set_progress> {
public:
    Grammar() : Grammar(detail::create(slp_grammar_free, slp_grammar_new)) {}

    static Grammar load(const std::string &path, Progress progress = nullptr) {
        return Grammar(detail::create(slp_grammar_free, slp_grammar_load_with_progress,
                                      detail::c_string(path), progress ? detail::report : nullptr,
                                      &progress));
    }
    static Grammar from_bytes(std::string_view file) {
        return Grammar(detail::create(slp_grammar_free, slp_grammar_from_bytes, detail::bytes(file),
                                      file.size()));
    }
    void save(const std::string &path) const {
        detail::check(slp_grammar_save(get(), detail::c_string(path)));
    }
    std::string to_bytes() const { return detail::buffer_from(slp_grammar_to_bytes, get()); }

    Rule add_terminal(Symbol symbol) { return add(slp_grammar_add_terminal, symbol); }
    Rule add_concat(Rule left, Rule right) { return add(slp_grammar_add_concat, left, right); }
    Rule add_sequence(View<Rule> parts) { return add_all(slp_grammar_add_sequence, parts); }
    Rule add_repeat(Rule rule, uint64_t times) { return add(slp_grammar_add_repeat, rule, times); }
    Rule add_slice(Rule rule, uint64_t start, uint64_t end) {
        return add(slp_grammar_add_slice, rule, start, end);
    }
    Rule add_bytes(std::string_view text) {
        return add(slp_grammar_add_bytes, detail::bytes(text), text.size());
    }
    Rule add_symbols(View<Symbol> text) { return add_all(slp_grammar_add_symbols, text); }
    Rule add_plain_bytes(std::string_view text) {
        return add(slp_grammar_add_plain_bytes, detail::bytes(text), text.size());
    }
    Rule add_plain_symbols(View<Symbol> text) { return add_all(slp_grammar_add_plain_symbols, text); }
    Rule add_lz77(View<slp_lz77_phrase> phrases) { return add_all(slp_grammar_add_lz77, phrases); }
    Rule add_lz78(View<slp_lz78_phrase> phrases) { return add_all(slp_grammar_add_lz78, phrases); }

    Rule import_compress(const std::string &path) {
        return add(slp_grammar_import_compress, detail::c_string(path));
    }
    Rule import_lz77(const std::string &path, uint32_t integer_bytes) {
        return add(slp_grammar_import_lz77, detail::c_string(path), integer_bytes);
    }
    Rule import_repair(const std::string &rules_path, const std::string &sequence_path,
                       uint32_t dialect = SLP_REPAIR_CHAR) {
        return add(slp_grammar_import_repair, detail::c_string(rules_path),
                   detail::c_string(sequence_path), dialect);
    }
    void export_repair(Rule rule, const std::string &rules_path, const std::string &sequence_path,
                       uint32_t dialect = SLP_REPAIR_CHAR) const {
        detail::check(slp_grammar_export_repair(get(), rule, detail::c_string(rules_path),
                                                detail::c_string(sequence_path), dialect));
    }

    size_t rule_count() const { return detail::ask<size_t>(slp_grammar_rule_count, get()); }
    Definition rule(Rule rule) const {
        Definition found{};
        detail::check(slp_grammar_rule(get(), rule, &found.kind, &found.left, &found.right));
        return found;
    }
    uint64_t length(Rule rule) const {
        return detail::ask<uint64_t>(slp_grammar_length, get(), rule);
    }
    std::vector<Symbol> extract(Rule rule, uint64_t start, size_t len) const {
        check_range(rule, start, len);
        std::vector<Symbol> text(len);
        detail::check(slp_grammar_extract(get(), rule, start, len, text.data()));
        return text;
    }
    std::string extract_bytes(Rule rule, uint64_t start, size_t len) const {
        check_range(rule, start, len);
        std::string text(len, '\0');
        auto *out = reinterpret_cast<uint8_t *>(text.data());
        detail::check(slp_grammar_extract_bytes(get(), rule, start, len, out));
        return text;
    }

    void add_document(const std::string &name, Rule rule) {
        detail::check(slp_grammar_add_document(get(), detail::c_string(name), rule));
    }
    size_t document_count() const { return detail::ask<size_t>(slp_grammar_document_count, get()); }
    Document document(size_t index) const {
        const char *name = nullptr;
        const auto rule = detail::ask<Rule>(slp_grammar_document, get(), index, &name);
        return {name, rule};
    }
    /// The rule of each document, to search them all in one call.
    std::vector<Rule> document_rules() const {
        std::vector<Rule> rules(document_count());
        for (size_t i = 0; i < rules.size(); i++) rules[i] = document(i).rule;
        return rules;
    }

    void set_metadata(const std::string &key, std::string_view value) {
        detail::check(slp_grammar_set_metadata(get(), detail::c_string(key), detail::bytes(value),
                                               value.size()));
    }
    std::optional<std::string> metadata(const std::string &key) const {
        const uint8_t *value = nullptr;
        const auto len =
            detail::ask<size_t>(slp_grammar_metadata, get(), detail::c_string(key), &value);
        if (!value) return std::nullopt;
        return std::string(detail::chars(value, len));
    }
    size_t metadata_count() const { return detail::ask<size_t>(slp_grammar_metadata_count, get()); }
    std::string_view metadata_key(size_t index) const {
        return detail::ask<const char *>(slp_grammar_metadata_key, get(), index);
    }

private:
    explicit Grammar(detail::Owner<slp_grammar> handle) noexcept : Watched(std::move(handle)) {}
    friend class Collection;
    template <class F, class... A> Rule add(F function, A... arguments) {
        return detail::ask<Rule>(function, get(), arguments...);
    }
    template <class F, class T> Rule add_all(F function, View<T> items) {
        return add(function, items.data(), items.size());
    }
    // Comes before the allocation, so that a wild length is an Error and not std::bad_alloc.
    void check_range(Rule rule, uint64_t start, size_t len) const {
        const uint64_t size = length(rule);
        if (start <= size && len <= size - start) return;
        throw Error(SLP_STATUS_INVALID_ARGUMENT,
                    std::to_string(len) + " symbols from " + std::to_string(start) +
                        " are outside a text of " + std::to_string(size));
    }
};

/// Compresses a stream of named documents. It can be moved, but not copied.
class Compressor : public detail::Watched<slp_compressor, slp_compressor_set_progress> {
public:
    Compressor() : Watched(detail::create(slp_compressor_free, slp_compressor_new)) {}
    explicit Compressor(const Grammar &sharing)
        : Watched(detail::create(slp_compressor_free, slp_compressor_new_sharing, sharing.get())) {}
    void set_threads(uint32_t threads) { detail::check(slp_compressor_set_threads(get(), threads)); }
    void write_bytes(std::string_view text) {
        detail::check(slp_compressor_write_bytes(get(), detail::bytes(text), text.size()));
    }
    void write_symbols(View<Symbol> text) {
        detail::check(slp_compressor_write_symbols(get(), text.data(), text.size()));
    }
    void end_document(const std::string &name) {
        detail::check(slp_compressor_end_document(get(), detail::c_string(name)));
    }
    void finish(Grammar &grammar) { detail::check(slp_compressor_finish(get(), grammar.get())); }
};

/// The matches of one text in order of their end, read on demand. Copies are cheap, and each range
/// and iterator keeps the result alive.
class MatchRange {
public:
    class iterator;

    uint64_t size() const noexcept { return end_ - first_; }
    bool empty() const noexcept { return size() == 0; }
    iterator begin() const;
    iterator end() const;

    /// At most `count` matches from number `first` on. Takes O(1).
    MatchRange slice(uint64_t first, uint64_t count = UINT64_MAX) const {
        MatchRange part = *this;
        part.first_ += std::min(first, size());
        part.end_ = part.first_ + std::min(count, part.size());
        return part;
    }
    /// Throws std::out_of_range past the end.
    Match operator[](uint64_t index) const {
        Match match{};
        if (read(index, &match, 1) == 1) return match;
        throw std::out_of_range("match " + std::to_string(index) + " of " + std::to_string(size()));
    }
    /// Writes up to `capacity` matches from number `first` on, and returns how many.
    size_t read(uint64_t first, Match *buffer, size_t capacity, Progress progress = nullptr) const {
        const MatchRange part = slice(first, capacity);
        return detail::ask<size_t>(slp_matches_read_with_progress, handle_.get(), text_,
                                   part.first_, progress ? detail::report : nullptr, &progress,
                                   buffer, static_cast<size_t>(part.size()));
    }

private:
    friend class Matches;
    MatchRange() = default;
    MatchRange(std::shared_ptr<const slp_matches> handle, size_t text)
        : handle_(std::move(handle)), text_(text),
          end_(detail::ask<uint64_t>(slp_matches_count, handle_.get(), text)) {}

    std::shared_ptr<const slp_matches> handle_;
    size_t text_ = 0;
    uint64_t first_ = 0, end_ = 0;
};

/// An input iterator that reads a page at a time. Pages start small, for loops that stop early.
class MatchRange::iterator {
public:
    using iterator_category = std::input_iterator_tag;
    using value_type = Match;
    using difference_type = int64_t;
    using pointer = const Match *;
    using reference = const Match &;

    iterator() = default;
    reference operator*() const noexcept { return (*page_)[offset_]; }
    pointer operator->() const noexcept { return &**this; }
    iterator &operator++() {
        ++index_;
        if (++offset_ == page_->size()) turn_page(std::min<size_t>(2 * offset_, 4096));
        return *this;
    }
    iterator operator++(int) {
        iterator before = *this;
        ++*this;
        return before;
    }
    bool operator==(const iterator &other) const noexcept { return index_ == other.index_; }
    bool operator!=(const iterator &other) const noexcept { return index_ != other.index_; }

private:
    friend class MatchRange;
    iterator(const MatchRange &range, uint64_t index) : range_(range), index_(index) {
        turn_page(16);
    }
    void turn_page(size_t size) {
        if (index_ == range_.size()) return;
        auto page = std::make_shared<std::vector<Match>>(size);
        page->resize(range_.read(index_, page->data(), size));
        page_ = std::move(page);
        offset_ = 0;
    }

    MatchRange range_;
    std::shared_ptr<const std::vector<Match>> page_;
    uint64_t index_ = 0;
    size_t offset_ = 0;
};

inline MatchRange::iterator MatchRange::begin() const { return {*this, 0}; }
inline MatchRange::iterator MatchRange::end() const { return {*this, size()}; }

/// The matches of one search: matches[i] are those in its i-th text. Copies are cheap.
class Matches {
public:
    size_t text_count() const noexcept { return text_count_; }
    MatchRange operator[](size_t text_index) const { return {handle_, text_index}; }
    std::optional<Match> best(size_t text_index) const {
        Match match{};
        if (detail::ask<size_t>(slp_matches_best, get(), text_index, &match)) return match;
        return std::nullopt;
    }
    uint64_t best_rank(size_t text_index) const {
        return detail::ask<uint64_t>(slp_matches_best_rank, get(), text_index);
    }
    const slp_matches *get() const noexcept { return handle_.get(); }

private:
    friend class Matcher;
    friend class SetMatches;
    Matches(detail::Owner<slp_matches> handle, size_t text_count)
        : handle_(std::move(handle)), text_count_(text_count) {}
    std::shared_ptr<const slp_matches> handle_;
    size_t text_count_;
};

/// The semi-local LCS scores of one text. Copies are cheap.
class Semilocal {
public:
    uint64_t string_substring(uint64_t i, uint64_t j) const {
        return detail::ask<uint64_t>(slp_semilocal_string_substring, get(), i, j);
    }
    uint64_t prefix_suffix(uint64_t text_end, uint64_t pattern_start) const {
        return detail::ask<uint64_t>(slp_semilocal_prefix_suffix, get(), text_end, pattern_start);
    }
    uint64_t suffix_prefix(uint64_t text_start, uint64_t pattern_end) const {
        return detail::ask<uint64_t>(slp_semilocal_suffix_prefix, get(), text_start, pattern_end);
    }
    const slp_semilocal *get() const noexcept { return handle_.get(); }

private:
    friend class Matcher;
    explicit Semilocal(detail::Owner<slp_semilocal> handle) : handle_(std::move(handle)) {}
    std::shared_ptr<const slp_semilocal> handle_;
};

/// What one position of a pattern accepts.
struct Class {
    std::vector<Symbol> symbols;
    bool negated;

    static Class any_of(std::vector<Symbol> symbols) { return {std::move(symbols), false}; }
    static Class none_of(std::vector<Symbol> symbols) { return {std::move(symbols), true}; }
    static Class any() { return none_of({}); }
};

struct Alignment {
    std::string cigar;
    uint64_t edits;
};

/// How a search was answered: its strategy and filters, as in "contexts,seeds", and its memory.
struct Explanation {
    std::string names;
    uint64_t peak_bytes;
};

class Collection;
class Matcher;
class Rows;

namespace detail {

// Classes, in the arrays that C takes.
struct Classes {
    explicit Classes(View<Class> classes) {
        std::for_each(classes.data(), classes.data() + classes.size(), [&](const Class &one) {
            symbols.insert(symbols.end(), one.symbols.begin(), one.symbols.end());
            offsets.push_back(symbols.size());
            negated.push_back(one.negated);
        });
    }
    std::vector<Symbol> symbols;
    std::vector<size_t> offsets{0};
    std::vector<uint8_t> negated;
};

} // namespace detail

/// Patterns to search for together, with Matcher::search_set. They are numbered from 0.
class PatternSet {
public:
    PatternSet() : handle_(detail::create(slp_pattern_set_free, slp_pattern_set_new)) {}
    PatternSet(std::initializer_list<std::string_view> texts) : PatternSet() {
        for (const std::string_view text : texts) add_bytes(text);
    }

    /// `flags` are SLP_PATTERN_ constants joined with |.
    void add(View<Symbol> symbols, uint32_t flags = 0) {
        detail::check(slp_pattern_set_add(get(), symbols.data(), symbols.size(), flags));
    }
    void add_bytes(std::string_view text, uint32_t flags = 0) {
        detail::check(slp_pattern_set_add_bytes(get(), detail::bytes(text), text.size(), flags));
    }
    void add_classes(View<Class> classes) {
        const detail::Classes flat(classes);
        detail::check(slp_pattern_set_add_classes(get(), flat.symbols.data(), flat.offsets.data(),
                                                  flat.negated.data(), classes.size()));
    }
    /// Adds the pattern that `matcher` has now.
    void add_from(const Matcher &matcher);
    size_t size() const { return detail::ask<size_t>(slp_pattern_set_count, get()); }
    slp_pattern_set *get() noexcept { return handle_.get(); }
    const slp_pattern_set *get() const noexcept { return handle_.get(); }

private:
    detail::Owner<slp_pattern_set> handle_;
};

/// The matches of a set. The totals are at hand, and the rest is computed on demand.
class SetMatches : public detail::Watched<slp_set_matches, slp_set_matches_set_progress> {
public:
    uint64_t count(size_t pattern) const {
        return detail::ask<uint64_t>(slp_set_matches_count, get(), pattern);
    }
    uint64_t matching_texts(size_t pattern) const {
        return detail::ask<uint64_t>(slp_set_matches_matching_texts, get(), pattern);
    }
    /// For each text, the fewest edits of a match, or SLP_NO_MATCH.
    std::vector<uint64_t> least_edits(size_t pattern) const {
        std::vector<uint64_t> edits(text_count_);
        detail::check(slp_set_matches_least_edits(get(), pattern, edits.data(), edits.size()));
        return edits;
    }
    Matches matches(size_t pattern) const {
        return {detail::create(slp_matches_free, slp_set_matches_get, get(), pattern), text_count_};
    }
    Rows variants() const;

private:
    friend class Matcher;
    SetMatches(detail::Owner<slp_set_matches> handle, size_t text_count)
        : Watched(std::move(handle)), text_count_(text_count) {}
    size_t text_count_;
};

/// A grammar as it was at one moment, a pattern, and options. A copy is slp_matcher_clone.
class Matcher : public detail::Watched<slp_matcher, slp_matcher_set_progress> {
public:
    explicit Matcher(const Grammar &grammar)
        : Watched(detail::create(slp_matcher_free, slp_matcher_new, grammar.get())) {}
    Matcher(const Matcher &other)
        : Watched(detail::create(slp_matcher_free, slp_matcher_clone, other.get()),
                  other.progress()),
          pattern_len_(other.pattern_len_) {}
    Matcher(Matcher &&) noexcept = default;
    Matcher &operator=(const Matcher &other) { return *this = Matcher(other); }
    Matcher &operator=(Matcher &&) noexcept = default;

    /// `flags` are SLP_PATTERN_ constants joined with |.
    void set_pattern(View<Symbol> symbols, uint32_t flags = 0) {
        set(slp_matcher_set_pattern_with_flags, symbols.data(), symbols.size(), flags);
        pattern_len_ = symbols.size();
    }
    void set_pattern_bytes(std::string_view text, uint32_t flags = 0) {
        set(slp_matcher_set_pattern_bytes_with_flags, detail::bytes(text), text.size(), flags);
        pattern_len_ = text.size();
    }
    void set_pattern_classes(View<Class> classes) {
        const detail::Classes flat(classes);
        set(slp_matcher_set_pattern_classes_with_negation, flat.symbols.data(), flat.offsets.data(),
            flat.negated.data(), classes.size());
        pattern_len_ = classes.size();
    }
    void set_pattern_as_written(const Collection &collection, std::string_view text,
                                uint32_t flags = 0);
    void set_pattern_prosite(const std::string &motif, uint32_t flags = 0) {
        set(slp_matcher_set_pattern_prosite, detail::c_string(motif), flags);
    }
    /// These three change the pattern that is set now. `anchors` are SLP_ANCHOR_ constants.
    void set_gaps(View<Gap> gaps, uint32_t anchors = 0) {
        set(slp_matcher_set_gaps, gaps.data(), gaps.size(), anchors);
    }
    void exclude(View<Symbol> symbols) { set(slp_matcher_exclude, symbols.data(), symbols.size()); }
    void exclude_from(const Matcher &other) { set(slp_matcher_exclude_from, other.get()); }
    void set_costs(uint32_t insertion, uint32_t deletion, uint32_t substitution) {
        set(slp_matcher_set_costs, insertion, deletion, substitution);
    }
    void set_substitutions_only() { set(slp_matcher_set_substitutions_only); }
    void set_prefer_substitutions(bool prefer) { set(slp_matcher_set_prefer_substitutions, prefer); }
    void set_max_n(uint64_t max_n) { set(slp_matcher_set_max_n, max_n); }
    void set_engine(uint32_t engine) { set(slp_matcher_set_engine, engine); }
    void set_strategies(const std::string &list) {
        set(slp_matcher_set_strategies, detail::c_string(list));
    }
    void set_threads(uint32_t threads) { set(slp_matcher_set_threads, threads); }
    void set_memory_limit(uint64_t bytes) { set(slp_matcher_set_memory_limit, bytes); }
    Explanation explain() const {
        char names[256];
        const auto bytes = detail::ask<uint64_t>(slp_matcher_explain, get(), names, sizeof names);
        return {names, bytes};
    }

    std::vector<uint64_t> prefixes(View<Rule> texts) const {
        return scores(slp_compute_prefixes, texts);
    }
    std::vector<uint64_t> lcs(View<Rule> texts) const { return scores(slp_compute_lcs, texts); }
    Semilocal semilocal(Rule text) const {
        return Semilocal(detail::create(slp_semilocal_free, slp_compute_semilocal, get(), text));
    }
    Matches minimal_windows(View<Rule> texts, uint64_t max_len = SLP_UNBOUNDED) const {
        return search(slp_compute_minimal_windows, texts, max_len);
    }
    Matches fixed_windows(View<Rule> texts, uint64_t width) const {
        return search(slp_compute_fixed_windows, texts, width);
    }
    Matches approximate(View<Rule> texts, uint64_t max_edits) const {
        return search(slp_compute_approximate, texts, max_edits);
    }
    Matches approximate_sites(View<Rule> texts, uint64_t max_edits) const {
        return search(slp_compute_approximate_sites, texts, max_edits);
    }
    Matches approximate_best_of_runs(View<Rule> texts, uint64_t max_edits) const {
        return search(slp_compute_approximate_best_of_runs, texts, max_edits);
    }
    Matches gapped(View<Rule> texts) const {
        return {detail::create(slp_matches_free, slp_compute_gapped, get(), texts.data(), texts.size()),
                texts.size()};
    }
    /// The number of matches in each text, without storing them. `kind` is an SLP_KIND_ constant.
    std::vector<uint64_t> counts(View<Rule> texts, uint32_t kind, uint64_t bound) const {
        return scores(slp_compute_counts, texts, kind, bound);
    }
    /// `kind` is an SLP_KIND_ constant. The matcher's own pattern is not used.
    SetMatches search_set(const PatternSet &patterns, View<Rule> texts, uint32_t kind,
                          uint64_t bound) const {
        return {detail::create(slp_set_matches_free, slp_compute_set, get(), patterns.get(),
                               texts.data(), texts.size(), kind, bound),
                texts.size()};
    }
    Alignment alignment(Rule text, uint64_t start, uint64_t end) const {
        // Most strings fit the first buffer. For a longer one the call fails, but gives its length.
        Alignment found{std::string(1024, '\0'), 0};
        size_t len = 0;
        const auto align = [&] {
            return slp_compute_alignment(get(), text, start, end, found.cigar.data(),
                                         found.cigar.size(), &len, &found.edits);
        };
        slp_status status = align();
        if (len >= found.cigar.size()) {
            found.cigar.resize(len + 1);
            status = align();
        }
        detail::check(status);
        found.cigar.resize(len);
        return found;
    }
    /// For a pattern that was set through this class, which remembers its length.
    std::vector<uint64_t> positions(Rule text, uint64_t start, uint64_t end) const {
        std::vector<uint64_t> found(pattern_len_);
        detail::check(slp_compute_positions(get(), text, start, end, found.data(), found.size()));
        return found;
    }

private:
    template <class F, class... A> void set(F function, A... arguments) {
        detail::check(function(get(), arguments...));
    }
    template <class F, class... A>
    std::vector<uint64_t> scores(F compute, View<Rule> texts, A... arguments) const {
        std::vector<uint64_t> found(texts.size());
        detail::check(compute(get(), texts.data(), texts.size(), arguments..., found.data()));
        return found;
    }
    template <class F> Matches search(F compute, View<Rule> texts, uint64_t bound) const {
        return {detail::create(slp_matches_free, compute, get(), texts.data(), texts.size(), bound),
                texts.size()};
    }

    size_t pattern_len_ = 0;
};

/// One of the tool's long options: {"both-strands"}, {"max-edits", 2} or {"as", "words"}.
struct Option {
    Option(const char *flag) : Option(flag, true) {}
    Option(std::string key, std::string text) : name(std::move(key)), value(std::move(text)) {}
    template <class N, class = std::enable_if_t<std::is_integral_v<N>>>
    Option(std::string key, N number) : name(std::move(key)), value(std::to_string(number)) {
        if constexpr (std::is_same_v<N, bool>) value = number ? "true" : "false";
    }
    std::string name, value;
};

/// Options for the calls on collections. They can be moved, but not copied.
class Options : public detail::Watched<slp_options, slp_options_set_progress> {
public:
    Options() : Watched(detail::create(slp_options_free, slp_options_new)) {}
    Options(std::initializer_list<Option> options) : Options() {
        for (const Option &option : options) set(option);
    }
    void set(const Option &option) {
        detail::check(
            slp_options_set(get(), detail::c_string(option.name), detail::c_string(option.value)));
    }
    void set_numbers(const std::string &name, View<uint64_t> numbers) {
        detail::check(
            slp_options_set_numbers(get(), detail::c_string(name), numbers.data(), numbers.size()));
    }
    void unset(const std::string &name) {
        detail::check(slp_options_unset(get(), detail::c_string(name)));
    }
    static Rows list();
    /// Rows and builders call the callback after the options are gone, so they share it.
    using Watched::progress;
};

/// Named patterns, as they are written. They can be moved, but not copied.
class Patterns {
public:
    Patterns() : handle_(detail::create(slp_patterns_free, slp_patterns_new)) {}
    /// Patterns that are their own names.
    Patterns(std::initializer_list<std::string_view> texts) : Patterns() {
        for (const std::string_view text : texts) add(text);
    }
    void add(std::string_view text) { add_named(nullptr, text); }
    void add(const std::string &name, std::string_view text) {
        add_named(detail::c_string(name), text);
    }
    void add_tokens(const std::string &name, View<std::string> tokens) {
        detail::check(slp_patterns_add_tokens(handle_.get(), detail::c_string(name),
                                              detail::c_strings(tokens).data(), tokens.size()));
    }
    /// Each step is the tokens that it accepts.
    void add_steps(const std::string &name, View<std::vector<std::string>> steps) {
        std::vector<std::string> tokens;
        std::vector<size_t> sizes;
        std::for_each(steps.data(), steps.data() + steps.size(), [&](const auto &step) {
            tokens.insert(tokens.end(), step.begin(), step.end());
            sizes.push_back(step.size());
        });
        detail::check(slp_patterns_add_steps(handle_.get(), detail::c_string(name),
                                             detail::c_strings(tokens).data(), sizes.data(),
                                             sizes.size()));
    }
    void add_file(const std::string &path, const Options &options = {}) {
        detail::check(slp_patterns_add_file(handle_.get(), detail::c_string(path), options.get()));
    }
    Rows list(const Options &options = {}) const;
    const slp_patterns *get() const noexcept { return handle_.get(); }

private:
    void add_named(const char *name, std::string_view text) {
        detail::check(slp_patterns_add(handle_.get(), name, detail::bytes(text), text.size()));
    }
    detail::Owner<slp_patterns> handle_;
};

/// One row of a table. It and its strings are valid until the next row is reached.
class Row {
public:
    /// Also for booleans, as 0 or 1.
    uint64_t integer(const char *column) const {
        return detail::ask<const uint64_t *>(slp_rows_integers, rows_, column)[index_];
    }
    double real(const char *column) const {
        return detail::ask<const double *>(slp_rows_reals, rows_, column)[index_];
    }
    std::string_view string(const char *column) const {
        const char *text = nullptr;
        const size_t *at = detail::ask<const size_t *>(slp_rows_strings, rows_, column, &text);
        return {text + at[index_], at[index_ + 1] - at[index_] - 1};
    }
    std::vector<uint64_t> list(const char *column) const {
        const uint64_t *values = nullptr;
        const size_t *at = detail::ask<const size_t *>(slp_rows_lists, rows_, column, &values);
        return {values + at[index_], values + at[index_ + 1]};
    }

private:
    friend class Rows;
    slp_rows *rows_ = nullptr;
    size_t index_ = 0, page_len_ = 0;
};

/// `kind` is an SLP_COLUMN_ constant.
struct Column {
    std::string_view name;
    uint32_t kind;
};

/// A table that is computed as it is read, so it can be read once. It can be moved, but not copied.
class Rows {
public:
    /// An input iterator. All the iterators of one table share their place.
    class iterator {
    public:
        using iterator_category = std::input_iterator_tag;
        using value_type = Row;
        using difference_type = int64_t;
        using pointer = const Row *;
        using reference = const Row &;

        iterator() = default;
        reference operator*() const noexcept { return *row_; }
        pointer operator->() const noexcept { return row_; }
        iterator &operator++() {
            if (++row_->index_ == row_->page_len_) turn_page();
            return *this;
        }
        void operator++(int) { ++*this; }
        bool operator==(const iterator &other) const noexcept { return row_ == other.row_; }
        bool operator!=(const iterator &other) const noexcept { return row_ != other.row_; }

    private:
        friend class Rows;
        explicit iterator(Row *row) : row_(row) {
            if (row->index_ == row->page_len_) turn_page();
        }
        // Pages start small, for loops that stop early.
        void turn_page() {
            const size_t capacity = std::min<size_t>(2 * row_->page_len_ + 1, 4096);
            row_->page_len_ = detail::ask<size_t>(slp_rows_next_page, row_->rows_, capacity);
            row_->index_ = 0;
            if (row_->page_len_ == 0) row_ = nullptr;
        }
        Row *row_ = nullptr;
    };

    iterator begin() { return iterator(&row_); }
    iterator end() const noexcept { return {}; }

    std::vector<Column> columns() const {
        std::vector<Column> all(detail::ask<size_t>(slp_rows_column_count, get()));
        for (size_t i = 0; i < all.size(); i++) {
            const char *name = nullptr;
            const auto kind = detail::ask<uint32_t>(slp_rows_column, get(), i, &name);
            all[i] = {name, kind};
        }
        return all;
    }
    std::vector<std::string> notes() const { return detail::notes(slp_rows_note, get()); }
    Rows explain() const { return Rows(nullptr, slp_rows_explain, get()); }
    std::string totals() { return detail::buffer_from(slp_rows_totals, get()); }
    static Rows from_totals(std::string_view totals, const Options &options) {
        return Rows(nullptr, slp_rows_from_totals, detail::bytes(totals), totals.size(),
                    options.get());
    }
    slp_rows *get() noexcept { return handle_.get(); }
    const slp_rows *get() const noexcept { return handle_.get(); }

private:
    friend class Collection;
    friend class Options;
    friend class Patterns;
    friend class SetMatches;
    template <class F, class... A>
    Rows(std::shared_ptr<Progress> progress, F make, A... arguments)
        : progress_(std::move(progress)), handle_(detail::create(slp_rows_free, make, arguments...)) {
        row_.rows_ = get();
    }
    std::shared_ptr<Progress> progress_;
    detail::Owner<slp_rows> handle_;
    Row row_;
};

/// A document of a collection. The name is valid until the collection is destroyed.
struct Entry {
    std::string_view name;
    uint64_t length;
};

/// Documents as the tool reads and searches them. It never changes, and copies are cheap.
class Collection {
public:
    static Collection open(View<std::string> paths, const Options &options = {}) {
        return Collection(slp_collection_open, detail::c_strings(paths).data(), paths.size(),
                          options.get());
    }
    static Collection append(const std::string &path, View<std::string> paths,
                             const Options &options = {}) {
        return Collection(slp_collection_append, detail::c_string(path),
                          detail::c_strings(paths).data(), paths.size(), options.get());
    }
    static Rows list_inputs(View<std::string> paths, const Options &options = {}) {
        return Rows(nullptr, slp_list_inputs, detail::c_strings(paths).data(), paths.size(),
                    options.get());
    }
    static Collection from_bytes(std::string_view file) {
        return Collection(slp_collection_from_bytes, detail::bytes(file), file.size());
    }
    void save(const std::string &path, const Options &options = {}) const {
        detail::check(slp_collection_save(get(), detail::c_string(path), options.get()));
    }
    std::string to_bytes(const Options &options = {}) const {
        return detail::buffer_from(slp_collection_to_bytes, get(), options.get());
    }

    std::vector<std::string> notes() const { return detail::notes(slp_collection_note, get()); }
    std::string_view reading() const {
        return detail::ask<const char *>(slp_collection_reading, get());
    }
    size_t rule_count() const { return detail::ask<size_t>(slp_collection_rule_count, get()); }
    size_t document_count() const {
        return detail::ask<size_t>(slp_collection_document_count, get());
    }
    Entry document(size_t index) const {
        const char *name = nullptr;
        const auto length = detail::ask<uint64_t>(slp_collection_document, get(), index, &name);
        return {name, length};
    }
    std::optional<size_t> find_document(const std::string &name) const {
        const auto index =
            detail::ask<size_t>(slp_collection_find_document, get(), detail::c_string(name));
        return index == SIZE_MAX ? std::nullopt : std::optional(index);
    }
    Rows list(const Options &options = {}) const {
        return Rows(nullptr, slp_collection_list, get(), options.get());
    }
    std::string extract(size_t index, uint64_t start, uint64_t end,
                        const Options &options = {}) const {
        return detail::buffer_from(slp_collection_extract, get(), index, start, end, options.get());
    }

    Grammar grammar() const {
        return Grammar(detail::create(slp_grammar_free, slp_collection_grammar, get()));
    }

    void prepare(size_t max_pattern_len, const Options &options = {}) const {
        detail::check(slp_collection_prepare(get(), max_pattern_len, options.get()));
    }
    Rows search(const std::string &command, const Patterns &patterns,
                const Options &options = {}) const {
        return Rows(options.progress(), slp_collection_search, get(), detail::c_string(command),
                    patterns.get(), options.get());
    }
    const slp_collection *get() const noexcept { return handle_.get(); }

private:
    friend class Builder;
    template <class F, class First, class... A>
    Collection(F make, First first, A... arguments)
        : handle_(detail::create(slp_collection_free, make, first, arguments...)) {}
    std::shared_ptr<const slp_collection> handle_;
};

/// Compresses documents in memory into a collection. It can be moved, but not copied.
class Builder {
public:
    explicit Builder(const Options &options = {})
        : progress_(options.progress()),
          handle_(detail::create(slp_builder_free, slp_builder_new, options.get())) {}
    void add_text(const std::string &name, std::string_view text) {
        add(slp_builder_add_text, name, detail::bytes(text), text.size());
    }
    void add_tokens(const std::string &name, View<std::string> tokens) {
        add(slp_builder_add_tokens, name, detail::c_strings(tokens).data(), tokens.size());
    }
    void add_integers(const std::string &name, View<Symbol> integers) {
        add(slp_builder_add_integers, name, integers.data(), integers.size());
    }
    Collection finish() { return Collection(slp_builder_finish, get()); }
    slp_builder *get() noexcept { return handle_.get(); }

private:
    template <class F, class T> void add(F function, const std::string &name, T items, size_t count) {
        detail::check(function(get(), detail::c_string(name), items, count));
    }
    std::shared_ptr<Progress> progress_;
    detail::Owner<slp_builder> handle_;
};

inline void Matcher::set_pattern_as_written(const Collection &collection, std::string_view text,
                                            uint32_t flags) {
    set(slp_matcher_set_pattern_as_written, collection.get(), detail::bytes(text), text.size(), flags,
        &pattern_len_);
}

inline void PatternSet::add_from(const Matcher &matcher) {
    detail::check(slp_pattern_set_add_from(get(), matcher.get()));
}

inline Rows Options::list() { return Rows(nullptr, slp_options_list); }

inline Rows Patterns::list(const Options &options) const {
    return Rows(nullptr, slp_patterns_list, get(), options.get());
}

inline Rows SetMatches::variants() const { return Rows(nullptr, slp_set_matches_variants, get()); }

} // namespace slp

#endif
