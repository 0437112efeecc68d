package simulation

import (
	"encoding/binary"
	"errors"
	"io"

	"github.com/twmb/franz-go/pkg/kbin"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// readFrame gives a request or a response without its length.
func readFrame(r io.Reader) ([]byte, error) {
	var length [4]byte
	if _, err := io.ReadFull(r, length[:]); err != nil {
		return nil, err
	}
	frame := make([]byte, binary.BigEndian.Uint32(length[:]))
	_, err := io.ReadFull(r, frame)
	return frame, err
}

func decodeRequest(frame []byte) (request kmsg.Request, correlationID int32, err error) {
	header := kbin.Reader{Src: frame}
	if request = kmsg.RequestForKey(header.Int16()); request == nil {
		return nil, 0, errors.New("no request has that key")
	}
	request.SetVersion(header.Int16())
	correlationID = header.Int32()
	header.NullableString() // the client ID
	if request.IsFlexible() {
		kmsg.SkipTags(&header)
	}
	return request, correlationID, request.ReadFrom(header.Src)
}

func decodeResponse(frame []byte, to kmsg.Request) (kmsg.Response, error) {
	response, header := to.ResponseKind(), kbin.Reader{Src: frame}
	header.Int32() // the correlation ID
	if hasHeaderTags(response) {
		kmsg.SkipTags(&header)
	}
	return response, response.ReadFrom(header.Src)
}

func encodeResponse(response kmsg.Response, correlationID int32) []byte {
	frame := kbin.AppendInt32(make([]byte, 4), correlationID)
	if hasHeaderTags(response) {
		frame = append(frame, 0)
	}
	frame = response.AppendTo(frame)
	binary.BigEndian.PutUint32(frame, uint32(len(frame)-4))
	return frame
}

// hasHeaderTags leaves out ApiVersions, which a client must read before it knows the broker's version.
func hasHeaderTags(response kmsg.Response) bool {
	return response.IsFlexible() && response.Key() != kmsg.ApiVersions.Int16()
}
