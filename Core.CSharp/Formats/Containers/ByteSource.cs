using Porekin.Core.Storage;

namespace Porekin.Core.Formats;

/// <summary>Bytes that can be read at any offset. Disposing of them lets go of their file, and a later read opens it again.</summary>
internal abstract class ByteSource(long length) : IDisposable
{
    public long Length => length;

    /// <summary>A compressed stream has to start again whenever a read goes backwards.</summary>
    public virtual bool IsSequential => false;

    public static ByteSource OfFile(string path)
    {
        // Asks the open file, because the directory entry of a symbolic link gives the length of the link.
        using var file = File.OpenHandle(path);
        return OfStream(
            () => new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.Read, 0),
            RandomAccess.GetLength(file)
        );
    }

    public static ByteSource OfArray(byte[] bytes) => OfStream(() => new MemoryStream(bytes), bytes.Length);

    public static ByteSource OfStream(Func<Stream> open, long length, bool isSequential = false) =>
        new Streamed(open, length, isSequential);

    /// <summary>
    /// What has to be decoded from start to end. <paramref name="fill"/> writes at most so many bytes, now, to a <see
    /// cref="Spool"/>.
    /// </summary>
    public static ByteSource Spooled(double most, Action<Stream> fill) => new Kept(Spool.Filled(most, fill));

    public abstract void Read(long offset, Span<byte> bytes);

    public byte[] Read(long offset, long count)
    {
        Require(offset, count);
        byte[] bytes = ImageFile.Allocate(count);
        Read(offset, bytes);
        return bytes;
    }

    /// <summary>The first bytes, or all if there are fewer.</summary>
    public byte[] Start(int count) => Read(0, Math.Min(count, Length));

    /// <summary>One stored number, as a header has them.</summary>
    public double Number(long offset, SampleFormat format) => format.Decode(Read(offset, format.Bytes))[0];

    public void Require(long offset, long count)
    {
        if (offset < 0 || count < 0 || count > Length - offset)
            throw new InvalidDataException(
                Invariant($"its header claims {count} bytes of data, but only {Math.Max(0, Length - offset)} are there")
            );
    }

    /// <summary>A part, by default up to the end. It does not own the whole.</summary>
    public ByteSource Slice(long offset, long? count = null)
    {
        Require(offset, count ?? Length - offset);
        return new Part(this, offset, count ?? Length - offset);
    }

    public ByteSource Then(ByteSource rest) => new Pair(this, rest);

    /// <summary>For formats that jump about.</summary>
    public ByteSource Seekable() => IsSequential ? Spooled(Length, spool => AsStream().CopyTo(spool)) : this;

    public Stream AsStream() => new BufferedStream(new SourceStream(this), 1 << 14);

    public virtual void Dispose() { }

    private sealed class Streamed(Func<Stream> open, long length, bool isSequential) : ByteSource(length)
    {
        private Stream? stream;
        private long position;

        public override bool IsSequential => isSequential;

        public override void Read(long offset, Span<byte> bytes)
        {
            if (isSequential && offset < position)
                Dispose();
            stream ??= open();
            if (isSequential)
                Skip(stream, offset - position);
            else
                stream.Position = offset;
            stream.ReadExactly(bytes);
            position = offset + bytes.Length;
        }

        public override void Dispose()
        {
            stream?.Dispose();
            (stream, position) = (null, 0);
            base.Dispose();
        }

        private static void Skip(Stream stream, long count)
        {
            using var buffer = new Rented<byte>(1 << 16);
            for (; count > 0; count -= buffer.Span.Length)
                stream.ReadExactly(buffer.Span[..(int)Math.Min(count, buffer.Span.Length)]);
        }
    }

    /// <summary>It cannot be opened again, so it is closed only when it is collected.</summary>
    private sealed class Kept(Stream stream) : ByteSource(stream.Length)
    {
        public override void Read(long offset, Span<byte> bytes)
        {
            stream.Position = offset;
            stream.ReadExactly(bytes);
        }
    }

    private sealed class Part(ByteSource whole, long start, long length) : ByteSource(length)
    {
        public override bool IsSequential => whole.IsSequential;

        public override void Read(long offset, Span<byte> bytes) => whole.Read(start + offset, bytes);
    }

    private sealed class Pair(ByteSource first, ByteSource second) : ByteSource(first.Length + second.Length)
    {
        public override bool IsSequential => first.IsSequential || second.IsSequential;

        public override void Read(long offset, Span<byte> bytes)
        {
            int split = (int)Math.Clamp(first.Length - offset, 0, bytes.Length);
            if (split > 0)
                first.Read(offset, bytes[..split]);
            if (split < bytes.Length)
                second.Read(offset + split - first.Length, bytes[split..]);
        }
    }
}
