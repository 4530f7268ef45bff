using System.Buffers.Text;
using System.Text;
using System.Xml.Linq;

namespace Porekin.Core.Formats;

/// <summary>The markup of a VTK XML file. Its arrays stay in the file, so that none need fit in memory.</summary>
internal sealed class VtkDocument
{
    /// <summary>Longer text is replaced by this mark, its start and its length.</summary>
    private const int LongestText = 4096;
    private const char Mark = '@';

    private readonly ByteSource file;

    [MethodImpl(Hot.Loop)]
    public VtkDocument(ByteSource file)
    {
        this.file = file;
        Appended = file.Slice(file.Length);
        using var stream = file.AsStream();
        using var markup = new MemoryStream();
        var (text, tag, kept) = (0L, 0L, 0L);
        for (long at = 0; stream.ReadByte() is >= 0 and var next; at++)
        {
            if (next == '<' && at - text > LongestText)
            {
                markup.SetLength(kept);
                markup.Write(Encoding.UTF8.GetBytes(Invariant($"{Mark}{text} {at - text}")));
            }

            // Appended bytes are not XML, so the document is closed by hand just before them.
            if (next == '_' && kept > tag && markup.GetBuffer().AsSpan((int)tag).StartsWith("<AppendedData"u8))
            {
                markup.Write("</AppendedData></VTKFile>"u8);
                Appended = file.Slice(at + 1);
                break;
            }

            (tag, text) = next == '<' ? (markup.Length, long.MaxValue) : (tag, text);
            if (at - text <= LongestText)
                markup.WriteByte((byte)next);
            (text, kept) = next == '>' ? (at + 1, markup.Length) : (text, kept);
        }

        markup.Position = 0;
        using var reader = System.Xml.XmlReader.Create(markup);
        Root = XElement.Load(reader);
    }

    public XElement Root { get; }

    /// <summary>From the first appended byte to the end of the file.</summary>
    public ByteSource Appended { get; }

    /// <summary>Up to any markup. Header and data may be encoded apart, which leaves padding in the middle.</summary>
    [MethodImpl(Hot.Loop)]
    public static ByteSource FromBase64(ByteSource text) =>
        ByteSource.Spooled(text.Length, spool =>
        {
            using var stream = text.AsStream();
            var (letters, count) = (new byte[1 << 14], 0);
            for (int next = 0; next is >= 0 and not '<';)
            {
                if ((next = stream.ReadByte()) is > ' ' and not '<')
                    letters[count++] = (byte)next;
                if (count < letters.Length && next is >= 0 and not '<' && (next != '=' || count % 4 != 0))
                    continue;
                if (Base64.DecodeFromUtf8InPlace(letters.AsSpan(0, count), out int bytes) != System.Buffers.OperationStatus.Done)
                    throw new InvalidDataException("its base64 text is damaged");
                spool.Write(letters, 0, bytes);
                count = 0;
            }
        });

    /// <summary>An array's element may also hold others, with text of their own.</summary>
    public ByteSource TextOf(XElement array) =>
        array.Nodes().OfType<XText>().Aggregate(file.Slice(0, 0), (before, text) => before.Then(SourceOf(text.Value)));

    private ByteSource SourceOf(string text) =>
        text.StartsWith(Mark) && TextFile.Sizes(text[1..]) is [var start, var length]
            ? file.Slice(start, length)
            : ByteSource.OfArray(Encoding.UTF8.GetBytes(text));
}
