using System.Text;

namespace Porekin.Core.Tests;

public class TextImageTests
{
    private const string Plain = "0 1 1 0\n0 0 1 0\n1 0 0 0\n";

    [Theory]
    [InlineData("0 1 1 0\r\n0 0 1 0\r\n1 0 0 0")]
    [InlineData("0 1 1 0\r0 0 1 0\r1 0 0 0\r\x1a")]
    [InlineData("0 1 1 0\r\r\n0 0 1 0\r\r\n1 0 0 0\r\r\n")]
    [InlineData("\n\n  0\t1\t1\t0\t\n0\t0\t1\t0\t\n1\t0\t0\t0\t\n\n\n")]
    [InlineData("0,1,1,0,\n0, 0, 1, 0\n\"1\",\"0\",\"0\",\"0\"\n,,,\n")]
    [InlineData("sep=;\n0,0;1,0;1,0;0,0\n0;0;1;0\n1;0;0;0\n")]
    [InlineData("0,0 1,0 1,0 0,0\n0.0 0.0 1.0d0 0e0\n1 0 0 -0\n")]
    [InlineData("Échantillon 12, 4 x 3\n# pore is 0\n0 1 1 0\n0 0 1 0\n1 0 0 0\n")]
    [InlineData("0 1 1 0\n# a remark\n0 0 1 0\n1 0 0 0\n")]
    public void Resaving_changes_nothing(string text)
    {
        Encoding[] encodings =
        [
            new UTF8Encoding(false),
            new UTF8Encoding(true),
            Encoding.Latin1,
            Encoding.Unicode,
            Encoding.BigEndianUnicode,
            new UnicodeEncoding(false, false),
        ];
        Assert.All(encodings, encoding => Assert.Equal(Hash(Plain, Encoding.ASCII), Hash(text, encoding)));
    }

    [Theory]
    [InlineData("0 1 1 0\n0 0 1\n", "line 2 has 3 values but line 1 has 4")]
    [InlineData("0 1 1 0\n0 O 1 0\n", "line 2 has 'O'")]
    [InlineData("0 l 1 0\n0 0 1 0\n0 0 1 0\n", "line 1 has 'l'")]
    [InlineData("#N/A,1,1,0,1\n0,0,1,0,1\n0,0,1,0,1\n", "line 1 has '#N/A'")]
    [InlineData("about 0 1 1 0\n0 0 1 0\n0 0 1 0\n", "line 1 has 'about'")]
    [InlineData("0,1,1,0\n0,,1,0\n", "line 2 has ''")]
    [InlineData("0 1\n1 0\n\n0 1\n1 1\n", "Give ImageHints.Shape 2 4")]
    [InlineData("0,1,2,3\n0,1,1,0\n0,0,1,0\n", "numbers the columns")]
    [InlineData("0\n1\n1\n0\n", "single row or column")]
    public void What_is_ambiguous_is_refused_with_its_cause(string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => Hash(text, Encoding.ASCII)).Message);

    [Fact]
    public void A_shape_folds_a_column_but_does_not_swap_axes()
    {
        Assert.Equal(Hash(Plain, Encoding.ASCII), Hash(Plain.Replace(' ', '\n'), Encoding.ASCII, new Int3(4, 3, 1)));
        Assert.Contains(
            "NX, the length of a row, comes first",
            Assert.Throws<InputException>(() => Hash(Plain, Encoding.ASCII, new Int3(3, 4, 1))).Message
        );
    }

    private static string Hash(string text, Encoding encoding, Int3? shape = null)
    {
        using var folder = new TempFolder();
        File.WriteAllText(folder["image.txt"], text, encoding);
        using var file = ImageFile.Open(folder["image.txt"], new ImageHints { Shape = shape });
        return Survey.Of(file.Segment(), World.Single).Hash;
    }
}
