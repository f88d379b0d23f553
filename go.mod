module github.com/ccverify/ccverify

go 1.26.8

require (
	github.com/go-json-experiment/json v1.27.2
	github.com/klauspost/compress v1.20.5
	golang.org/x/text v0.44.0
)

require github.com/go-air/gini v1.0.4 // indirect
