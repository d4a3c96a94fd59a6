// SPDX-License-Identifier: GPL-3.0-or-later
// A user's own unitary words, from a NumPy array (words, M, M). A word's label is its index.
#include "code/basis.h"
#include "text/npy.h"

namespace gr::diffmimo
{

namespace
{

class user_code : public code
{
public:
    user_code(std::string path, std::string content, std::vector<matrix> words)
        : d_path(std::move(path)), d_content(std::move(content)), d_words(std::move(words))
    {
    }

    std::string name() const override { return "file:" + d_path; }
    std::string identity() const override { return "file:" + d_content; }
    int bits() const override { return bits_for(int(d_words.size())); }
    matrix apply(int label, const matrix& columns) const override
    {
        return d_words[label] * columns;
    }

private:
    std::string d_path;
    std::string d_content;
    std::vector<matrix> d_words;
};

} // namespace

std::unique_ptr<code> make_user_code(const spec& options, int tx_antennas, int /*slots*/)
{
    constexpr size_t max_entries = 1 << 20;
    const std::string& path = options.argument();
    const npy_array array = read_npy(path, max_entries);
    const auto size = size_t(tx_antennas);
    const size_t count = array.shape.size() == 3 ? array.shape[0] : 0;
    if (count < 2 || (count & (count - 1)) != 0 || array.shape[1] != size ||
        array.shape[2] != size) {
        options.reject("'", path, "' has shape (", join(array.shape, ", "), "), but tx_antennas ",
                       size, " needs (words, ", size, ", ", size,
                       ") with words a power of two from 2");
    }
    if (count > max_paired_words)
        options.reject("'", path, "' is over the limit of ", max_paired_words, " words");
    std::vector<matrix> words;
    for (size_t word = 0; word < count; ++word)
        words.push_back(exactly_orthonormal(options, concat("word ", word, " of '", path, "'"),
                                            &array.values[word * size * size], tx_antennas,
                                            tx_antennas));
    return std::make_unique<user_code>(path, digest(array.values), std::move(words));
}

} // namespace gr::diffmimo
