// This is a parser of our own, because XmlReader cannot do what a store of files needs:
//  - It knows only the names of XML 1.0's fourth edition, so it refuses <ሀ/> and every name beyond the basic plane.
//  - It refuses a document that declares version="1.1" and uses nothing new, which the fifth edition allows.
//  - It tells nothing of spelling, nor where an entity's nodes lie in the source. A scanner beside it would have to
//    parse the DTD, expand entities and normalise values too, and so be a second parser that must agree with the first.
//
// The layers, from the bytes up: InputDecoder, Scanner, InputStack (entities), then DtdParser, TagParser and ContentParser.

using ActorXml.Core.Schema;

namespace ActorXml.Core.Documents;

/// <summary>Reads XML 1.0 with namespaces into nodes with their spelling. This class reads what stands around the root.</summary>
internal sealed class XmlParser
{
    private readonly INodeSink _sink;
    private readonly DetectedEncoding _detected;
    private readonly AlternateCodes _alternates;
    private readonly Scanner _scanner;
    private readonly InputStack _input;
    private readonly SourceNames _names = new();
    private readonly TextStyle _style;
    private readonly ContentParser _content;
    private readonly ByteWriter _trivia = new();
    private string _doctype = "";

    private XmlParser(Stream input, INodeSink sink, ParseOptions options)
    {
        var decoder = new InputDecoder(input, options.SourceName, isDocument: true, options.Cancellation);
        _sink = sink;
        (_detected, _alternates) = (decoder.Detected, decoder.Alternates);
        _scanner = new Scanner(decoder, options.SourceName, options.Limits.MaxTextLength);
        if (!_scanner.Fill())
            throw _scanner.Error("the file is empty");
        _style = options.Style is { } given ? StyleSurvey.Following(given, _scanner.Rest) : StyleSurvey.Of(_scanner.Rest);
        _scanner.Skip(_detected.Declaration.Text.Length);
        _input = new InputStack(_scanner, options) { Declaration = _detected.Declaration };
        _content = new ContentParser(_input, _names, _style, _detected.Encoding, sink);
    }

    /// <summary>Streams the document into the sink. After an exception, what the sink has got is no document.</summary>
    public static DocumentFormat Parse(Stream input, INodeSink sink, ParseOptions options) => new XmlParser(input, sink, options).ReadDocument();

    private DocumentFormat ReadDocument()
    {
        ReadAroundRoot();
        if (_scanner.StartsWith("<!DOCTYPE"))
        {
            ReadDoctype();
            ReadAroundRoot();
        }

        if (_scanner.Peek() != '<' || _scanner.Peek(1) == '!')
            throw _scanner.Error(WhyNoRoot());
        ReadRoot();

        ReadAroundRoot();
        if (_scanner.Peek() >= 0)
        {
            throw _scanner.Error(_scanner.Peek() == '<' && XmlChars.IsNameStart(_scanner.Peek(1))
                ? "a document has only one root element; wrap the elements in one"
                : "only comments, processing instructions and white space can follow the root element");
        }

        return new DocumentFormat(
            _detected.Encoding, _alternates, _detected.ByteOrderMarkLength > 0, _detected.Declaration.Text, _style, _doctype, _input.Files, _names.Rules.ToBytes());
    }

    private void ReadAroundRoot()
    {
        do
        {
            var space = _scanner.ReadSpace();
            if (!space.IsEmpty)
            {
                _trivia.Length = 0;
                _trivia.Step(SpellingOp.Literal, space);
                _sink.AddLeaf(NodeKind.Trivia, QName.None, "", _trivia.Written);
            }
        }
        while (_content.TryReadCommentOrInstruction());
    }

    private void ReadDoctype()
    {
        _scanner.StartRecording();
        new DtdParser(_input).ReadDoctype();
        _doctype = _scanner.StopRecording().ToString();
        _names.Apply(AttributeRules.Of(_input.Dtd));
        _sink.AddLeaf(NodeKind.Trivia, QName.None, "", [(byte)SpellingOp.Doctype]);
    }

    private void ReadRoot()
    {
        try
        {
            _content.ReadRoot();
        }
        catch (ActorXmlException e) when (e.Message.StartsWith($"{_scanner.FileName}, line ", StringComparison.Ordinal) && _detected.Declaration.Version is null
            && "html".Equals(_content.RootName, StringComparison.OrdinalIgnoreCase))
        {
            throw new ActorXmlException($"{e.Message} The file looks like HTML, which is not XML; convert it to XHTML first.", e);
        }
    }

    private string WhyNoRoot() => _scanner.Peek() switch
    {
        < 0 => "the file has no root element",
        '<' when _scanner.StartsWith("<!DOCTYPE") => "a document has only one DOCTYPE",
        '<' when _scanner.StartsWith("<!doctype") => "XML writes DOCTYPE in capitals. The file looks like HTML, which is not XML; convert it to XHTML first",
        '<' => "before the root element, '<!' can only start a comment or the DOCTYPE",
        '{' or '[' => "the file looks like JSON, not XML",
        var c => $"expected the root element, but found text that starts with {XmlChars.Describe(c)}",
    };
}
