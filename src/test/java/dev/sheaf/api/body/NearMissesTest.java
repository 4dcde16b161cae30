package dev.sheaf.api.body;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sheaf.catalog.Limits;
import dev.sheaf.error.SheafException;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class NearMissesTest {
    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            oss | QueryVectors   | $QUERY,'filters':{'a':1}                  | Write 'filter'
            s3  | QueryVectors   | $QUERY,'filters':{'a':1}                  | Write 'filter'
            oss | QueryVectors   | $QUERY,'filter':{},'Filter':{'a':1}       | Write 'filter'
            oss | QueryVectors   | $QUERY,'fitler':{'a':1}                   | Write 'filter'
            oss | QueryVectors   | $QUERY,'filtr':{'a':1}                    | Write 'filter'
            oss | QueryVectors   | $QUERY,'where':{'a':1}                    | Write 'filter'
            oss | QueryVectors   | $QUERY,'return_metadata':true             | Write 'returnMetadata'
            oss | QueryVectors   | $QUERY,'offset':10                        | larger topK
            s3  | QueryVectors   | $QUERY,'offset':10                        | larger topK
            oss | QueryVectors   | $QUERY,'nextToken':'t'                    | larger topK
            oss | QueryVectors   | $QUERY,'prefix':'a'                       | use a filter
            oss | QueryVectors   | 'top_k':3                                 | Write 'topK'
            oss | DeleteVectors  | 'prefix':'a','filters':{'a':1}            | Write 'filter'
            oss | DeleteVectors  | 'filter':{'a':1},'ids':[]                 | Write 'keys'
            s3  | DeleteVectors  | 'keys':['a'],'Prefix':'b'                 | Write 'prefix'
            oss | CountVectors   | 'keys':['a']                              | GetVectors
            oss | UpdateVectors  | 'filter':{'a':1}                          | ListVectors
            oss | ListVectors    | 'offset':10                               | nextToken
            oss | ListVectors    | 'next_token':'t'                          | Write 'nextToken'
            oss | PutVectorIndex | 'dimensions':3                            | Write 'dimension'
            oss | PutVectorIndex | 'dimention':3                             | Write 'dimension'
            oss | PutVectorIndex | 'metric':'cosine'                         | Write 'distanceMetric'
            s3  | CreateIndex    | 'metric':'cosine'                         | Write 'distanceMetric'
            oss | PutVectorIndex | 'nonFilterableMetadataKeys':['a']         | inside metadata
            oss | PutVectorIndex | 'metadata':{'nonFilterableMetadataKey':['a']} | metadata has the unknown field
            oss | PutVectors     | 'vectors':[{$ROW},{$ROW,'payload':{'a':1}}] | vectors[1] has the unknown field 'payload'
            """)
    void aNearMissNamesTheRightField(String api, String operation, String fields, String advice) {
        assertThatThrownBy(() -> check(api, operation, fields))
                .isInstanceOf(SheafException.class)
                .hasMessageContaining(advice);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            oss | QueryVectors   | $QUERY,'traceId':'t','filtered':true,'exalt':true,'':1
            oss | QueryVectors   | $QUERY,'offset':0,'filters':{},'where':null,'include_metadata':false
            oss | QueryVectors   | $QUERY,'limit':1,'dimensions':2,'metric':'cosine'
            oss | QueryVectors   | $QUERY,'filter':{'filters':1,'offset':2}
            oss | PutVectorIndex | 'dimension':3,'dimensions':3,'model':'m','description':'d'
            oss | PutVectorIndex | 'datatype':'float32'
            oss | PutVectors     | 'vectors':[{$ROW,'distance':1,'metadata':{'Key':1,'payload':2}}]
            s3  | CreateIndex    | 'dataType':'float32','dimension':1,'distanceMetric':'cosine','tags':{'metric':'m'}
            """)
    void whatChangesNoResultIsIgnored(String api, String operation, String fields) {
        assertThatCode(() -> check(api, operation, fields)).doesNotThrowAnyException();
    }

    private static void check(String api, String operation, String fields) {
        String json = ("{'indexName':'idx'," + fields + "}")
                .replace("$QUERY", "'topK':1,'queryVector':{'float32':[1]}")
                .replace("$ROW", "'key':'k','data':{'float32':[1]}")
                .replace('\'', '"');
        BodySchema.load(api, operation).check(RequestBody.parse(json.getBytes(UTF_8), Limits.OSS));
    }
}
