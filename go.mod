module github.com/crossbook-go/crossbook

go 1.24

require (
	github.com/google/btree v1.1.3
	github.com/shopspring/decimal v1.6.0
	github.com/stretchr/testify v1.12.1
)

require go.yaml.in/yaml/v3 v3.0.5 // indirect
