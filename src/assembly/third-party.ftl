<#-- The template of META-INF/THIRD-PARTY.txt. The licence plugin fills it from the libraries' POMs. -->
Libraries in this jar
=====================

Each is listed with the licence that its authors declare. Where it offers several, any one applies. The licence and
notice files that a library comes with are in META-INF/licenses, in a folder of its name.
<#list dependencyMap as entry>
<#assign library = entry.getKey()/>

${library.groupId}:${library.artifactId}:${library.version}
<#if library.organization?? && library.organization.name??>
  By: ${library.organization.name}
</#if>
<#if library.url??>
  Home: ${library.url}
</#if>
<#list library.licenses as licence>
  Licence: ${(licence.name!"")?trim}<#if licence.url??>, ${licence.url?trim}</#if>
</#list>
</#list>

Native code within them
=======================

LMDB, in org.lmdbjava:native
  By: Howard Chu, Symas Corporation
  Licence: The OpenLDAP Public License 2.8, https://www.openldap.org/software/release/license.html

libffi, in com.github.jnr:jffi
  By: Anthony Green, Red Hat, Inc. and others
  Licence: MIT, https://github.com/libffi/libffi/blob/master/LICENSE

Highway, in io.github.jbellis:jvector
  By: Google LLC
  Licence: Apache License 2.0, https://github.com/google/highway/blob/master/LICENSE
